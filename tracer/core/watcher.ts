// Follows the names that `run` and `why` are given: it subscribes to the runtime, and reports each change that matches.
import { addFollower } from "../../runtime/delivery/followers.ts";
import { record } from "../../runtime/delivery/publish.ts";
import { ALL_BITS, openGate } from "../../runtime/state/gate.ts";
import { inMicrotask } from "../../runtime/state/host.ts";
import { audiencesChanged, shared } from "../../runtime/state/shared.ts";
import type { Change } from "../../runtime/state/types.ts";
import { attempt, descriptorOf, is, isObject, isProxy, isView } from "../../runtime/state/values.ts";
import { on } from "../../runtime/subscriptions/on-off.ts";
import { Comparer } from "./comparer.ts";
import { Matcher, type Match } from "./matcher.ts";
import { idOf, nameObject, variableLabel } from "./object-names.ts";
import { originOf } from "./origins.ts";
import { Past } from "./past.ts";
import {
  hasPosition,
  holdersOf,
  labelOf,
  markReplaced,
  peekValue,
  positionsOf,
  type PathPosition,
} from "./positions.ts";
import { GLOBAL_NAMES, parseWatchPaths, type Query, type WatchPath } from "./query.ts";
import type { Reporter } from "./reporter.ts";
import { isInDependency } from "./text.ts";
import type { Details, StackFrame } from "./types.ts";

/** A name with the site where it is defined; an empty name stands for a spread. */
type Definition = [name: string, site: string];

/** `why` keeps an example of this many keys for each site. */
const MAX_KEYS = 8;

const kindOf = (value: unknown) => (value === null ? "null" : value !== value ? "NaN" : typeof value);

/** Where the user's code made the change's target or, failing that, the nearest object that holds it. */
function madeAt({ change, position }: Match): string | undefined {
  const objects = isObject(change.target) ? [change.target, ...holdersOf(position)] : [];
  return objects.map((object) => originOf(object)?.site).find((site) => site && !isInDependency(site));
}

export function startWatcher(query: Query, reporter: Reporter) {
  const { environment } = reporter;
  const isWhy = query.command === "why";
  const watchPaths = parseWatchPaths(query.watch);
  const firstKeys = watchPaths.map(({ steps }) => steps[0]!).filter((step) => !step.includes("*"));
  const keysBySite = new Map<unknown, Set<unknown>>();
  const watchedNames = new Map<string, boolean>();
  let hearsAllKeys = false;

  /** Under `why`, compiled code calls the tracer for every name. So this is asked first, and has to be fast. */
  function isWatched(name: string): boolean {
    let answer = watchedNames.get(name);
    if (answer === undefined) {
      answer = watchPaths.some(({ matches }) => matches.some((match) => match(name)));
      watchedNames.set(name, answer);
    }
    return answer;
  }

  /** Compiled code skips the runtime for keys that nobody listens to. To follow a whole object, we need every key. */
  function hearAllKeys(): void {
    if (!hearsAllKeys) openGate(ALL_BITS, true);
    hearsAllKeys = true;
    audiencesChanged();
  }

  const comparer = new Comparer(
    (change, compared) => reportMatches(matcher.match(change), { compared }),
    () => reporter.note("comparedInPart"),
  );

  const past = isWhy ? new Past(environment, query.hasStack) : undefined;

  const matcher = new Matcher(watchPaths, query.isDeep, (object, position) => {
    hearAllKeys();
    if (!isWhy) return;
    const nextStep = position.watchPath.steps[position.depth];
    comparer.add(object, nextStep?.includes("*") ? undefined : nextStep);
    reportPast(object, position);
  });

  /** An object has come onto a watched path. Its earlier writes count, as far as they are on that path too. */
  function reportPast(object: object, position: PathPosition): void {
    const { watchPath, depth } = position;
    const isOnPath = ({ type, key }: Pick<Change, "type" | "key">) =>
      type === "splice" ? depth + 1 >= watchPath.steps.length : (watchPath.matches[depth]?.(key) ?? true);
    for (const { change, details, frames } of past!.recall(object, isOnPath))
      report({ watchPath, change, position, label: () => labelOf(object, position) }, details, frames);
    const step = watchPath.steps[depth];
    // Far below the name, a key and a value are too often equal by chance.
    if (depth >= watchPath.steps.length - 1 && depth <= watchPath.steps.length && !isProxy(object) && !isView(object))
      reportCopied(watchPath, object, step === undefined || step === "*" ? Object.keys(object) : [step]);
  }

  function reportCopied(watchPath: WatchPath, object: object, keys: PropertyKey[]): void {
    for (const { change, label, details, frames } of past!.recallCopied(object, keys))
      report({ watchPath, change, label: () => label! }, details, frames);
  }

  /**
   * `why` keeps one example for each site and variant. So a write of `NaN` is shown even if that line wrote a number
   * first.
   */
  function variantOf(
    { type, key, value, oldValue, site }: Change,
    { made, born, compared, past, copied, setup }: Details,
  ): string {
    const keys = keysBySite.get(site) ?? keysBySite.set(site, new Set()).get(site)!;
    if (typeof key === "string" && keys.size < MAX_KEYS) keys.add(key);
    return `${keys.has(key) && key} ${born ? "born" : type} ${kindOf(oldValue)} ${kindOf(value)} ${!made} ${compared} ${past} ${copied} ${setup}`;
  }

  function report(match: Match, more?: Details, frames?: StackFrame[]): void {
    const { watchPath, change, label = () => idOf(change.target as object) } = match;
    const details = { test: environment.testName(), made: isWhy ? madeAt(match) : undefined, ...more };
    const variant = isWhy ? variantOf(change, details) : undefined;
    reporter.report({ change, label, watch: watchPath.text, variant, details, frames });
  }

  function reportMatches(matches: Match[], more?: Details): void {
    if (matches.length) report(matches[0]!, more);
    for (let index = 1; index < matches.length; index++) reporter.note("alsoMatched", matches[index]!.watchPath.text);
  }

  /** The changes that were handled when a batch queued them, and that its listeners get later. */
  const queued = new WeakSet<Change>();
  let lastHandled: Change | undefined;

  /** One change can arrive by each of the three routes in `listen`. It is handled the first time. */
  const handle = reporter.safely((change: Change) => {
    if (change === lastHandled || reporter.isReporting || (shared.held && queued.has(change))) return;
    // It would keep its objects alive.
    if (!lastHandled) inMicrotask(() => (lastHandled = undefined));
    lastHandled = change;
    if (!isObject(change.target)) return;
    comparer.explain(change);
    const matches = matcher.match(change);
    if (!past || !change.site) return reportMatches(matches);
    if (!matches.length) return past.keep(change);
    past.forget(change);
    reportMatches(matches, { setup: past.isSetUp(change) || undefined });
    if (!isProxy(change.target)) reportCopied(matches[0]!.watchPath, change.target, [change.key as string]);
  });

  function listen(): void {
    // In a batch, listeners are called late, when the stack and the values are no longer those of the write.
    // `onQueue` is called at the write.
    const { onQueue } = shared;
    shared.onQueue = (change) => {
      // A record with a `path` is a copy, made for a deep listener. Its original is queued too.
      if (!change.path) handle(change);
      queued.add(change);
      onQueue?.(change);
    };
    // Writes to a path's first key, on any object.
    for (const { steps } of watchPaths) on(steps[0]!.includes("*") ? "*" : steps[0]!, handle, { priority: Infinity });
    // Writes to any key of an object that is on a path or, under `why`, may come onto one.
    const has = past ? (object: object) => past.follows(object) || hasPosition(object) : hasPosition;
    addFollower({ has, follow: (change, _, jobs) => (handle(change), jobs), next: undefined });
    if (query.isDeep || watchPaths.some(({ steps }) => steps.length > 1)) hearAllKeys();
  }

  const placeVariable = reporter.safely((name: string, value: unknown) => {
    if (isObject(value)) matcher.placeVariable(name, () => variableLabel(name, value), value);
  });

  const placeProperty = reporter.safely((owner: unknown, name: string, value: unknown) => {
    if (!isObject(owner)) return;
    if (isWhy && firstKeys.includes(name)) comparer.add(owner, name);
    if (isObject(value)) matcher.placeProperty(owner, name, value);
  });

  const reportBirth = reporter.safely((owner: object | undefined, name: string, value: unknown, site: string) => {
    const watchPath = watchPaths.find(({ matches }) => matches.at(-1)!(name));
    const change = record("add", owner, name, value, undefined, site);
    // A field is defined only after this call, which a comparison would take for a change.
    if (owner && !isProxy(owner) && !descriptorOf(owner, name)) comparer.explain(change);
    if (watchPath) report({ watchPath, change, label: owner ? undefined : () => "" }, { born: true });
  });

  /** Under `why`, an object that has a watched key is followed even if the user's code never reads that key. */
  const placeOwnKeys = reporter.safely((owner: unknown, bornAt?: string) => {
    if (!isObject(owner) || isProxy(owner)) return;
    for (let index = 0; index < firstKeys.length; index++) {
      const name = firstKeys[index]!;
      const descriptor = attempt(() => descriptorOf(owner, name), undefined);
      if (!descriptor) continue;
      placeProperty(owner, name, descriptor.value);
      if (bornAt) reportBirth(owner, name, descriptor.value, bornAt);
    }
  });

  /**
   * For an assignment to a variable. A local one has no target. Without a site, the value is placed and not reported.
   */
  function onAssignment(change: Change): void {
    const { target, key, value, oldValue, site } = change as Change<object | undefined, string>;
    if (!isWatched(key)) return;
    if (target) comparer.explain(change);
    else markReplaced(oldValue, undefined, key);
    placeVariable(key, value);
    const watchPath = watchPaths.find(
      ({ steps, matches }) =>
        (steps.length === 1 || (target && steps.length === 2 && GLOBAL_NAMES.test(steps[0]!))) && matches.at(-1)!(key),
    );
    if (site && watchPath) report({ watchPath, change, label: target ? undefined : () => "" });
  }

  const onVariable = reporter.safely(onAssignment);

  const placeProperties = reporter.safely((owner: unknown, names: string[], definitions: Definition[]) => {
    for (const name of names) if (isWatched(name)) placeProperty(owner, name, peekValue(owner, name));
    if (!definitions.length || !isObject(owner) || isProxy(owner)) return;
    for (const name of Object.keys(owner)) {
      if (!watchPaths.some(({ matches }) => matches.at(-1)!(name))) continue;
      const site =
        definitions.findLast(([defined]) => defined === name)?.[1] ??
        definitions.findLast(([defined]) => !defined)?.[1];
      if (site) reportBirth(owner, name, peekValue(owner, name), site);
    }
  });

  const remember = reporter.safely((...args: Parameters<Past["onMade"]>) => past!.onMade(...args));
  /** A class gets its name before its origin, and only with that does the work of its decorators count. */
  const reportDecorated = reporter.safely((made: object) => {
    for (const object of [made, peekValue(made, "prototype")].filter(isObject))
      for (const position of positionsOf(object)) reportPast(object, position);
  });
  const beforeCall = reporter.safely((site: string) => !reporter.isReporting && comparer.beforeCall(site));
  const afterCall = reporter.safely((site: string) => comparer.afterCall(site));

  const api = {
    /** After an assignment to a local variable. */
    assigned<Result>(name: string, site: string, oldValue: unknown, result: Result, value: unknown): Result {
      if (isWatched(name) && !is(oldValue, value)) onVariable(record("update", undefined, name, value, oldValue, site));
      return result;
    },
    /** After a variable has been given its first value. */
    declared(name: string, value: unknown, bornAt?: string): void {
      if (past && isObject(value)) {
        past.onUserStep();
        nameObject(value, name);
        placeOwnKeys(value);
      }
      if (!isWatched(name)) return;
      placeVariable(name, value);
      if (bornAt) reportBirth(undefined, name, value, bornAt);
    },
    /** In an import cycle, reading an import throws. */
    imported: (name: string, read: () => unknown): void => api.declared(name, attempt(read, undefined)),
    /** After `owner.name` has been read, or a field has been given its value. */
    property<Value>(owner: unknown, name: string, value: Value, bornAt?: string): Value {
      if (!isWatched(name)) return value;
      placeProperty(owner, name, value);
      if (bornAt) reportBirth(owner as object, name, value, bornAt);
      return value;
    },
    /** After an object literal with these names, or before they are read from an object by `?.` or destructuring. */
    object<Owner>(owner: Owner, names: string[], definitions: Definition[] = []): Owner {
      placeProperties(owner, names, definitions);
      return owner;
    },
    /** After an object has been made. For a dependency's literal, no other call tells what it holds. */
    made<Value>(value: Value, site: string, name?: string, isDeep?: boolean): Value {
      remember(value, site, name, isDeep);
      if (isInDependency(site)) placeOwnKeys(value, site);
      else if (typeof value === "function") reportDecorated(value);
      return value;
    },
    /** With 1 at the start of a module, and with -1 at its end. */
    loading: (step: number): void => past!.onLoading(step),
    /** Before a statement of the user's that makes a call. `afterCall` gets the result. */
    beforeCall(site: string): string | undefined {
      past!.onUserStep();
      return beforeCall(site) ? site : undefined;
    },
    afterCall<Result>(site: string | undefined, result: Result): Result {
      past!.onUserStep();
      if (site) afterCall(site);
      return result;
    },
  };

  listen();
  return {
    api,
    onGlobal: onAssignment,
    /** Places the globals that start a path. */
    enterRealm(realm: typeof globalThis): void {
      for (const { steps } of watchPaths) {
        const read = () => Reflect.get(realm, steps[0]!) as unknown;
        if (steps.length > 1 || query.isDeep) placeVariable(steps[0]!, attempt(read, undefined));
      }
      if (isWhy) for (const key of firstKeys) comparer.add(realm, key);
    },
    finish: () => comparer.finish(),
  };
}
