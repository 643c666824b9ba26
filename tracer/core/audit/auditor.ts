// Finds the changes that `audit` lists. It holds each suspect one, and reports what is left of it:
//
//   an object of the user's, changed by a dependency     once the running code has returned
//   a global or a built-in                               the same; under a test runner, when the tests have ended
//   shared state, changed by a test                      when the next test starts, or the tests have ended
import { addFollower } from "../../../runtime/delivery/followers.ts";
import { ALL_BITS, openGate } from "../../../runtime/state/gate.ts";
import { inMicrotask } from "../../../runtime/state/host.ts";
import { audiencesChanged } from "../../../runtime/state/shared.ts";
import type { Change } from "../../../runtime/state/types.ts";
import { apply, hasEntries, isObject, isProxy, peek, type Method } from "../../../runtime/state/values.ts";
import { nameObject } from "../object-names.ts";
import { originOf, setOrigin } from "../origins.ts";
import type { Reporter } from "../reporter.ts";
import { isInDependency, isTestFile } from "../text.ts";
import type { StackFrame } from "../types.ts";
import { addArgument, storesArgument } from "./calls.ts";
import { isReadable, PendingChanges } from "./pending-changes.ts";
import { isInTestFile, reportFindings, suspect, type Suspect } from "./suspects.ts";
import { TestState, type Phase } from "./test-state.ts";
import { isMadeByUser, isRequested, isUserObject, mayBeUserObject, recordUse } from "./user-objects.ts";

/** Each suspect change by a dependency takes a stack trace. One site gets this many before the code returns. */
const MAX_STACKS = 100;

/** `globalThis`, what it holds, and the prototypes of those. */
function builtInsOf(realm: typeof globalThis): object[] {
  const held = [...Object.getOwnPropertyNames(realm).map((name) => peek(realm, name)), realm.console, realm.Buffer];
  const objects = held.filter((value) => isObject(value) && !isProxy(value)) as object[];
  return [realm, ...objects, ...objects.map((object) => peek(object, "prototype")).filter(isObject)];
}

export function startAuditor(reporter: Reporter) {
  const { environment } = reporter;
  const tests = new TestState(reporter);
  /** Each with the keys that it had at the start. */
  const builtIns = new WeakMap<object, string[]>();
  /** A package's functions and instances have no origin. These are the ones that it wrote to as it loaded. */
  const setUpByPackages = new WeakSet<object>();
  const untilReturn = new PendingChanges<Suspect>();
  const untilEnd = new PendingChanges<Suspect>();
  const stackCounts = new Map<string, number>();
  let modulesLoading = 0;

  const isLoading = () => modulesLoading > 0 && !tests.phase;
  const isOfProcess = (object: object) => object === tests.process || object === tests.process?.env;
  const isOfModule = (object: object) => !!originOf(object)?.isOfModule;

  /** Whether the runtime is to report this object's writes. */
  function isOfInterest(object: object): boolean {
    if (builtIns.has(object) || isOfProcess(object) || mayBeUserObject(object)) return true;
    if (tests.phase) return isOfModule(object) || setUpByPackages.has(object);
    return isLoading() && !originOf(object) && !setUpByPackages.has(object);
  }

  const afterReturn = reporter.safely(() => {
    stackCounts.clear();
    reportFindings(reporter, untilReturn.take());
  });

  /** Counts a stack trace. Each use also makes sure that `afterReturn` follows. */
  function mayTakeStack(site: string): boolean {
    if (!stackCounts.size) inMicrotask(afterReturn);
    stackCounts.set(site, (stackCounts.get(site) ?? 0) + 1);
    return stackCounts.get(site)! <= MAX_STACKS;
  }

  /** `isBare` says that the name was assigned with no `var` and no `globalThis.` before it. */
  function onBuiltInWrite(change: Change, isBare: boolean): void {
    const site = change.site!;
    if (untilEnd.has(change) || tests.isHolding(change) || untilReturn.has(change)) return;
    // Deleting a key that was not there at the start undoes an addition, even one that we did not see.
    if (change.type === "delete" && !builtIns.get(change.target as object)!.includes(String(change.key))) return;
    // Packages share a registry under a name such as `__SENTRY__`, which no other code would choose.
    if (!isBare && isInDependency(site) && String(change.key).startsWith("__")) return;
    if (tests.isInTest) return tests.hold(change, isBare ? "global" : "test");
    // A test file may set up the globals that its tests need.
    if ((!isBare && isTestFile(site)) || !mayTakeStack(site)) return;
    const frames = environment.frames();
    const pending = tests.phase || frames.some(isInTestFile) ? untilEnd : untilReturn;
    pending.add(change, suspect(change, { finding: "global", test: tests.testName }, frames));
  }

  /** The user's code made this write, or asked for it. It is suspect only if a test makes it to a module's object. */
  function onOwnWrite(change: Change): void {
    const { type, key, site } = change;
    const target = change.target as object;
    if (!tests.isInTest || !isOfModule(target) || tests.isHolding(change)) return;
    // A module may add to its own object in a callback, while some test happens to run. That test is not on the stack.
    const mayBeLateSetUp = type === "add" && typeof key === "string" && !hasEntries(target) && !isTestFile(site!);
    if (!mayBeLateSetUp || environment.frames().some(isInTestFile)) tests.hold(change);
  }

  /** A dependency changes what may be the user's object, and was not asked to. */
  function onUnaskedWrite(change: Change): void {
    const [target, site] = [change.target as object, change.site!];
    if (untilReturn.has(change) || !mayTakeStack(site)) return;
    let frames: StackFrame[] | undefined;
    const framesNow = () => (frames ??= environment.frames());
    if (isUserObject(target, site, framesNow))
      untilReturn.add(change, suspect(change, { finding: "argument", test: tests.testName }, framesNow()));
  }

  /**
   * A package's own state is its own business, with one exception: a setting that a test replaces, as with
   * `marked.setOptions({ gfm: false })`.
   */
  function onPackageWrite(change: Change): void {
    const target = change.target as object;
    if (isLoading()) setUpByPackages.add(target);
    if (!tests.isInTest || change.type !== "update" || hasEntries(target) || tests.isHolding(change)) return;
    if (!(isOfModule(target) || setUpByPackages.has(target)) || !storesArgument(change)) return;
    const frames = mayTakeStack(change.site!) ? environment.frames() : [];
    const caller = frames.find(({ file }) => !file.includes("node_modules"));
    if (caller && isInTestFile(caller)) tests.hold(change, "test", frames);
  }

  /** Sorts a change by what it is of, and then by who made it. */
  const onChange = reporter.safely((change: Change, isBare?: boolean) => {
    const { target, key, site } = change;
    // A symbol clashes with no other key.
    if (!isObject(target) || !site || typeof key === "symbol" || reporter.isReporting || !isReadable(change)) return;
    if (tests.phase === "hook") tests.onHookWrite(change);

    if (isOfProcess(target)) {
      if (tests.isInTest) tests.hold(change);
    } else if (builtIns.has(target)) onBuiltInWrite(change, !!isBare);
    else if (!isInDependency(site)) onOwnWrite(change);
    else if (!mayBeUserObject(target)) onPackageWrite(change);
    else if (!isRequested(change)) onUnaskedWrite(change);
    else if (isMadeByUser(target)) onOwnWrite(change);
  });

  const remember = reporter.safely(setOrigin);
  const enterPhase = reporter.safely((next: Phase, site: string, title?: string) =>
    tests.enterPhase(next, site, title),
  );
  const onAssigned = reporter.safely(tests.onVariableAssigned.bind(tests));

  const onArgument = reporter.safely((value: unknown, site: string, index: number, name: string | undefined) => {
    const call = addArgument(value, site, index);
    if (!name || typeof value !== "object" || value === null) return;
    recordUse(value, name, call);
    // The runtime may have cached that nobody listens to this object. From now on, we do.
    audiencesChanged();
  });

  const api = {
    /** After an object has been made. */
    made<Value>(value: Value, site: string, name?: string, isDeep?: boolean): Value {
      remember(value, { site, isOfModule: isLoading() }, name, isDeep);
      return value;
    },
    /** With 1 at the start of a module that is no test file, with -1 at its end, and with 0 where none is loading. */
    loading: (step: number): void => void (modulesLoading = step && Math.max(modulesLoading + step, 0)),
    /** For an argument of a call in the user's code. It has a name if the code can look at it again. */
    passed<Value>(value: Value, site: string, index: number, name?: string): Value {
      onArgument(value, site, index, name);
      return value;
    },
    /** After a module has declared a variable that it assigns later. */
    declared: (_name: string, _value: unknown, site: string): void => tests.onVariableDeclared(site),
    /** After an assignment to such a variable. */
    assigned<Result>(name: string, site: string, oldValue: unknown, result: Result, value: unknown): Result {
      onAssigned(name, site, oldValue, value);
      return result;
    },
    /** The first statement of a test or a hook. */
    enterPhase,
    /** For a hook that is given by name, so that no statement can be added. Runners read its length and its text. */
    hook<Hook>(hook: Hook, site: string): Hook {
      if (typeof hook !== "function") return hook;
      return new Proxy(hook, {
        get: (_, key) => (key === "toString" ? () => String(hook) : (Reflect.get(hook, key) as unknown)),
        apply: (_, self, args: unknown[]) => (enterPhase("hook", site), apply(hook as Method, self, args)),
      });
    },
  };

  openGate(ALL_BITS, true);
  addFollower({ has: isOfInterest, follow: (change, _, jobs) => (onChange(change), jobs), next: undefined });

  return {
    api,
    onGlobal: (change: Change) => void onChange(change, true),
    enterRealm(realm: typeof globalThis): void {
      tests.process = realm.process;
      for (const object of builtInsOf(realm)) builtIns.set(object, Object.getOwnPropertyNames(object));
      for (const name of ["console", "Math", "JSON", "Reflect"] as const) nameObject(realm[name], name);
    },
    finish(): void {
      afterReturn();
      tests.finish();
      reportFindings(reporter, untilEnd.take());
    },
  };
}
