// Finds the changes that `audit` lists. It holds each suspect one, and reports what is left of it:
//
//   an object of the user's, changed by a dependency     once the running code has returned
//   a global or a built-in                               the same; under a test runner, when the tests have ended
//   shared state, changed by a test                      when the next test starts, or the tests have ended
import { addFollower } from "../../runtime/delivery/followers.ts";
import { record } from "../../runtime/delivery/publish.ts";
import { ALL_BITS, openGate } from "../../runtime/state/gate.ts";
import { inMicrotask } from "../../runtime/state/host.ts";
import { audiencesChanged } from "../../runtime/state/shared.ts";
import type { Change } from "../../runtime/state/types.ts";
import { apply, hasEntries, is, isObject, isProxy, peek, type Method } from "../../runtime/state/values.ts";
import { idOf, nameObject, ownName, variableOf } from "./object-names.ts";
import { originOf, setOrigin, walkData } from "./origins.ts";
import { isReadable, keyOf, PendingChanges } from "./pending-changes.ts";
import { keyText } from "./preview.ts";
import type { Reporter } from "./reporter.ts";
import { isInDependency, isTestFile, parseSite } from "./text.ts";
import type { Details, StackFrame } from "./types.ts";
import { isRequested, isUserObject, lastCallWith, mayBeUserObject, recordCall } from "./user-objects.ts";

/** What is running. A concurrent test may start while another one is half done. */
export type Phase = "test" | "concurrent test" | "hook";

interface Suspect {
  details: Details;
  frames: StackFrame[] | undefined;
  isVariable?: boolean;
}

/** Each suspect change by a dependency takes a stack trace. One site gets this many before the code returns. */
const MAX_STACKS = 100;

/** `globalThis`, what it holds, and the prototypes of those. */
function builtInsOf(realm: typeof globalThis): object[] {
  const held = [...Object.getOwnPropertyNames(realm).map((name) => peek(realm, name)), realm.console, realm.Buffer];
  const objects = held.filter((value) => isObject(value) && !isProxy(value)) as object[];
  return [realm, ...objects, ...objects.map((object) => peek(object, "prototype")).filter(isObject)];
}

/** A frame has a whole path, and the project itself may be somewhere below a folder called `test`. */
const hasTest = (frames: StackFrame[]) =>
  frames.some(({ file }) => !file.includes("node_modules") && isTestFile(file.split(/[\\/]/).slice(-3).join("/")));

export function startAuditor(reporter: Reporter) {
  const { environment } = reporter;
  /** Each with the keys that it had at the start. */
  const builtIns = new WeakMap<object, string[]>();
  const untilReturn = new PendingChanges<Suspect>();
  const untilNextTest = new PendingChanges<Suspect>();
  const untilEnd = new PendingChanges<Suspect>();
  /**
   * The keys that a hook, such as `beforeEach`, has written. A change that the last test leaves in one is no finding:
   * the hook would reset it before any further test.
   */
  const setByHooks = new WeakMap<object, Set<unknown>>();
  /** For each module that loaded outside a test, an object that holds a copy of its variables. */
  const modules = new Map<string, Record<string, unknown>>();
  const stackCounts = new Map<string, number>();
  let modulesLoading = 0;
  let process: NodeJS.Process | undefined;
  let phase: Phase | undefined;
  let test: { name: string | undefined; site: string; env: NodeJS.ProcessEnv | undefined } | undefined;

  const isOfProcess = (object: object) => object === process || object === process?.env;

  const isOfModule = (object: object) => !!originOf(object)?.isOfModule;

  function reportAll(changes: [Change, Suspect][]): void {
    for (const [change, { details, frames = [], isVariable }] of changes) {
      const target = change.target as object;
      const object = isVariable ? "" : (ownName(target) ?? variableOf(target) ?? idOf(target));
      // A loop over many objects has one example of each key.
      const variant = change.type === "splice" || hasEntries(target) ? "" : keyText(null, change.key);
      reporter.report({ change, label: () => object, watch: "", variant, details, frames });
    }
  }

  const afterReturn = reporter.safely(() => {
    stackCounts.clear();
    reportAll(untilReturn.take());
  });

  /** Counts a stack trace. Each use also makes sure that `afterReturn` follows. */
  function mayTakeStack(site: string): boolean {
    if (!stackCounts.size) inMicrotask(afterReturn);
    stackCounts.set(site, (stackCounts.get(site) ?? 0) + 1);
    return stackCounts.get(site)! <= MAX_STACKS;
  }

  function suspect(change: Change, finding: Details["finding"], frames?: StackFrame[]): Suspect {
    const target = change.target as object;
    frames ??= isInDependency(change.site!) ? environment.frames() : undefined;
    const name = phase === "test" ? (environment.testName() ?? test?.name) : environment.testName();
    return { frames, details: { finding, test: name, made: originOf(target)?.site, passed: lastCallWith(target) } };
  }

  /**
   * A hook such as `afterEach` cleans up. So we forget the pending change of the key that it writes, and those inside
   * the object that it replaces.
   */
  function onHookWrite(change: Change): void {
    const target = change.target as object;
    untilNextTest.forgetKey(change);
    if (isObject(change.oldValue)) walkData(change.oldValue, "", (object) => untilNextTest.forgetObject(object));
    setByHooks.set(target, (setByHooks.get(target) ?? new Set()).add(hasEntries(target) || keyOf(change)));
  }

  /** `isBare` says that the name was assigned with no `var` and no `globalThis.` before it. */
  function onBuiltIn(change: Change, isBare: boolean): void {
    const site = change.site!;
    if (untilEnd.has(change) || untilNextTest.has(change) || untilReturn.has(change)) return;
    // Deleting a key that was not there at the start undoes an addition, even one that we did not see.
    if (change.type === "delete" && !builtIns.get(change.target as object)!.includes(String(change.key))) return;
    // Packages share a registry under a name such as `__SENTRY__`, which no other code would choose.
    if (!isBare && isInDependency(site) && String(change.key).startsWith("__")) return;
    const isInTest = !!phase && phase !== "hook";
    if (isInTest) return untilNextTest.add(change, suspect(change, isBare ? "global" : "test"));
    // A test file may set up the globals that its tests need.
    if ((!isBare && isTestFile(site)) || !mayTakeStack(site)) return;
    const frames = environment.frames();
    const isUnderTest = !!phase || hasTest(frames);
    (isUnderTest ? untilEnd : untilReturn).add(change, suspect(change, "global", frames));
  }

  function onDependencyWrite(change: Change): void {
    const [target, site] = [change.target as object, change.site!];
    if (untilReturn.has(change) || !mayTakeStack(site)) return;
    let frames: StackFrame[] | undefined;
    if (isUserObject(target, site, () => (frames = environment.frames())))
      untilReturn.add(change, suspect(change, "argument", frames));
  }

  /**
   * Whether a module is adding to its own object in a callback, while some test happens to run. That test is not to
   * blame, and is not on the stack.
   */
  const isLateSetUp = ({ type, key, target, site }: Change) =>
    type === "add" &&
    typeof key === "string" &&
    !hasEntries(target as object) &&
    !isTestFile(site!) &&
    !hasTest(environment.frames());

  const onChange = reporter.safely((change: Change, isBare?: boolean) => {
    const { target, key, site } = change;
    // A symbol clashes with no other key.
    if (!isObject(target) || !site || typeof key === "symbol" || reporter.isReporting) return;
    if (!isReadable(change)) return;
    if (phase === "hook") onHookWrite(change);
    if (builtIns.has(target) && !isOfProcess(target)) return onBuiltIn(change, !!isBare);
    const isByDependency = isInDependency(site);
    if (isByDependency && !isOfProcess(target)) {
      const mayBeArgument = mayBeUserObject(target);
      if (mayBeArgument && !isRequested(change)) return onDependencyWrite(change);
      // What is left is a package's own object, or a write that counts as the user's own.
      if (!mayBeArgument || isInDependency(originOf(target)?.site ?? site)) return;
    }
    if (!phase || phase === "hook" || untilNextTest.has(change)) return;
    if (isOfProcess(target) || (isOfModule(target) && !isLateSetUp(change)))
      untilNextTest.add(change, suspect(change, "test"));
  });

  /** A test runner's own helpers, such as `vi.stubEnv`, are not traced. So `process.env` is compared too. */
  function compareEnvironment(): void {
    const [before, after] = [test?.env, process?.env];
    if (!before || !after) return;
    for (const key of new Set([...Object.keys(before), ...Object.keys(after)])) {
      const type = key in after ? (key in before ? "update" : "add") : "delete";
      const change = record(type, after, key, after[key], before[key], test!.site);
      if (before[key] !== after[key] && !untilNextTest.has(change))
        untilNextTest.add(change, { frames: [], details: { finding: "test", test: test!.name, compared: "during" } });
    }
    test!.env = undefined;
  }

  const enterPhase = reporter.safely((next: Phase, site: string, title?: string) => {
    compareEnvironment();
    if (next === "test") {
      reportAll(untilNextTest.take());
      test = { name: environment.testName() ?? title, site, env: process && { ...process.env } };
    }
    phase = next;
    audiencesChanged();
  });

  const onVariable = reporter.safely((name: string, site: string, oldValue: unknown, value: unknown) => {
    const variables = modules.get(parseSite(site)!.file);
    if (!variables) return;
    variables[name] = value;
    const change = record("update", variables, name, value, oldValue, site);
    if (phase === "hook") onHookWrite(change);
    else if (phase && !is(oldValue, value) && !untilNextTest.has(change))
      untilNextTest.add(change, { ...suspect(change, "test"), isVariable: true });
  });

  const remember = reporter.safely(setOrigin);
  const onArgument = reporter.safely(recordCall);

  const api = {
    /** After an object has been made. */
    made<Value>(value: Value, site: string, name?: string, isDeep?: boolean): Value {
      remember(value, { site, isOfModule: modulesLoading > 0 && !phase }, name, isDeep);
      return value;
    },
    /** With 1 at the start of a module that is no test file, with -1 at its end, and with 0 where none is loading. */
    loading: (step: number): void => void (modulesLoading = step && Math.max(modulesLoading + step, 0)),
    /** For an argument of a call in the user's code. */
    passed<Value>(value: Value, name: string, site: string, isToFill = false): Value {
      if (typeof value !== "object" || value === null) return value;
      onArgument(value, name, site, isToFill);
      // The runtime may have cached that nobody listens to this object. From now on, we do.
      audiencesChanged();
      return value;
    },
    /** After a module has declared a variable that it assigns later. */
    declared(_name: string, _value: unknown, site: string): void {
      const { file } = parseSite(site)!;
      if (phase) modules.delete(file);
      else if (!modules.has(file)) modules.set(file, Object.create(null) as Record<string, unknown>);
    },
    /** After an assignment to such a variable. */
    assigned<Result>(name: string, site: string, oldValue: unknown, result: Result, value: unknown): Result {
      onVariable(name, site, oldValue, value);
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
  addFollower({
    has: (object) =>
      builtIns.has(object) || isOfProcess(object) || mayBeUserObject(object) || (!!phase && isOfModule(object)),
    follow: (change, _, jobs) => (onChange(change), jobs),
    next: undefined,
  });

  return {
    api,
    onGlobal: (change: Change) => void onChange(change, true),
    enterRealm(realm: typeof globalThis): void {
      process = realm.process;
      for (const object of builtInsOf(realm)) builtIns.set(object, Object.getOwnPropertyNames(object));
      for (const name of ["console", "Math", "JSON", "Reflect"] as const) nameObject(realm[name], name);
    },
    finish(): void {
      afterReturn();
      // The runner's helpers, such as Vitest's `unstubEnvs`, may clean up only before a test.
      const wouldStay = ([change, { details }]: [Change, Suspect]) =>
        !details.compared &&
        !setByHooks.get(change.target as object)?.has(hasEntries(change.target as object) || keyOf(change));
      reportAll([...untilNextTest.take().filter(wouldStay), ...untilEnd.take()]);
      phase = test = undefined;
    },
  };
}
