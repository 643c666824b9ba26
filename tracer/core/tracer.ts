// The tracer subscribes to the runtime, matches each change against the query, and hands the matches to its
// environment. The runtime reports only writes. For the rest (variables, definitions, which object is held under which
// name), the visitors in `transform/` add calls to the `api` below.
import { addFollower } from "../../runtime/delivery/followers.ts";
import { record } from "../../runtime/delivery/publish.ts";
import { ALL_BITS, openGate } from "../../runtime/state/gate.ts";
import { audiencesChanged, shared, untracked } from "../../runtime/state/shared.ts";
import type { Change } from "../../runtime/state/types.ts";
import { attempt, descriptorOf, is, isObject, isProxy } from "../../runtime/state/values.ts";
import { on } from "../../runtime/subscriptions/on-off.ts";
import { describeChange } from "./describe.ts";
import { Matcher, type Match } from "./matcher.ts";
import { isCollection } from "./object-kinds.ts";
import { idOf, nameGlobals, variableLabel } from "./object-names.ts";
import { hasPosition, markReplaced, peekValue } from "./positions.ts";
import { GLOBAL_NAMES, parseWatchPaths, TRACER_GLOBAL, type Query } from "./query.ts";
import { Snapshots } from "./snapshots.ts";
import type { CountKey, Describe, Note, NoteKind } from "./types.ts";

/** What the tracer needs of Node, or of a page. */
export interface Environment {
  /** The global object of the code that is running. */
  realm(): typeof globalThis;
  /** `--when`. */
  condition: ((change: Change) => unknown) | undefined;
  testName(): string | undefined;
  /** Counts a change, and prints or saves it if the flags ask for that. */
  report(countKey: CountKey, describe: Describe): void;
  note(note: Note): void;
}

/** A name with the site where it is defined; an empty name stands for a spread. */
type Definition = [name: string, site: string];

type Read = () => unknown;

export function startTracer(query: Query, environment: Environment) {
  const watchPaths = parseWatchPaths(query.watch);
  const snapshots = new Snapshots();
  const noted = new Set<string>();
  let isReporting = false;
  let hearsAllKeys = false;

  function noteOnce(kind: NoteKind, name: string): void {
    if (!noted.has(kind + name)) environment.note({ kind, name });
    noted.add(kind + name);
  }

  /** Compiled code skips the runtime for keys that nobody listens to. To follow a whole object, we need every key. */
  function hearAllKeys(): void {
    if (!hearsAllKeys) openGate(ALL_BITS, true);
    hearsAllKeys = true;
    audiencesChanged();
  }

  // Without `--deep`, a watched value is followed only if it is a collection. For another object, the advice needs to
  // know that there was one, and whether it changed.
  const matcher = new Matcher(watchPaths, query.isDeep, (object, { text }) => {
    if (typeof object === "function") return;
    if (isCollection(object)) hearAllKeys();
    else noteOnce("holdsObject", text);
    snapshots.take(object, text);
  });

  /**
   * A program can make the tracer throw, as by deleting a built-in method. The error is noted, and never reaches the
   * program.
   */
  function safely<Args extends unknown[], Result>(task: (...args: Args) => Result) {
    return (...args: Args): Result | undefined => {
      try {
        return task(...args);
      } catch {
        attempt(() => noteOnce("tracerFailed", ""), undefined);
        return undefined;
      }
    };
  }

  function outcomeOf(change: Change): CountKey["outcome"] {
    if (!environment.condition) return "shown";
    try {
      return untracked(() => environment.condition!(change)) ? "shown" : "filtered";
    } catch {
      return "failed";
    }
  }

  function report({ watchPath, change, label }: Match, isCreated = false): void {
    // `--when` may call code that writes, and reporting those writes would recurse.
    if (isReporting) return;
    isReporting = true;
    try {
      // Before the filter, so that an object has the same id with and without `--when`.
      const object = label ? label() : idOf(change.target as object);
      const test = environment.testName();
      const site = change.site ?? "unknown";
      const countKey = { site, watch: watchPath.text, outcome: outcomeOf(change), test, caller: undefined };
      environment.report(countKey, (time) => describeChange(change, object, isCreated, time, test));
    } finally {
      isReporting = false;
    }
  }

  /** The changes that were handled when a batch queued them, and that its listeners get later. */
  const queued = new WeakSet<Change>();
  let lastHandled: Change | undefined;

  /** One change can arrive by each of the three routes in `listen`. It is handled the first time. */
  const handle = safely((change: Change) => {
    if (change === lastHandled || isReporting || (shared.held && queued.has(change)) || !isObject(change.target))
      return;
    lastHandled = change;
    const matches = matcher.match(change);
    if (matches.length) report(matches[0]!);
    for (let index = 1; index < matches.length; index++) noteOnce("alsoMatched", matches[index]!.watchPath.text);
  });

  function listen(): void {
    shared.hasSource = true;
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
    // Writes to any key of an object that is on a path.
    addFollower({ has: hasPosition, follow: (change, _, jobs) => (handle(change), jobs), next: undefined });
    if (query.isDeep || watchPaths.some(({ steps }) => steps.length > 1)) hearAllKeys();
  }

  const placeVariable = safely((name: string, value: unknown) => {
    if (!isObject(value)) return;
    matcher.placeVariable(name, () => variableLabel(name, value), value);
    audiencesChanged();
  });

  const placeProperty = safely((owner: unknown, name: string, value: unknown) => {
    if (!isObject(value) || !isObject(owner)) return;
    const wasFollowed = hasPosition(value);
    matcher.placeProperty(owner, name, value);
    if (!wasFollowed && hasPosition(value)) audiencesChanged();
  });

  const reportCreation = safely((owner: object | undefined, name: string, value: unknown, site: string) => {
    const watchPath = watchPaths.find(({ matches }) => matches.at(-1)!(name));
    if (!watchPath) return;
    const change = record("add", owner, name, value, undefined, site);
    report({ watchPath, change, label: owner ? undefined : () => "" }, true);
  });

  /** Without `read`, the variable is a global, and the result is `undefined` if it does not exist yet. */
  const readVariable = (name: string, read: Read | undefined) =>
    read ? { value: attempt(read, undefined) } : descriptorOf(environment.realm(), name);

  const reportAssignment = safely(
    (name: string, site: string | undefined, read: Read | undefined, before: PropertyDescriptor | undefined) => {
      const after = readVariable(name, read);
      if (!before === !after && is(before?.value, after?.value)) return;
      if (read) markReplaced(before?.value, undefined, name);
      placeVariable(name, after?.value);
      const watchPath = watchPaths.find(
        ({ steps, matches }) =>
          (steps.length === 1 || (!read && steps.length === 2 && GLOBAL_NAMES.test(steps[0]!))) &&
          matches.at(-1)!(name),
      );
      const target = read ? undefined : environment.realm();
      const change = record(before ? "update" : "add", target, name, after?.value, before?.value, site);
      if (site && watchPath) report({ watchPath, change, label: read && (() => "") });
    },
  );

  const placeProperties = safely((owner: unknown, names: string[], definitions: Definition[]) => {
    for (const name of names) placeProperty(owner, name, peekValue(owner, name));
    if (!definitions.length || !isObject(owner) || isProxy(owner)) return;
    for (const name of Object.keys(owner)) {
      const site =
        definitions.findLast(([defined]) => defined === name)?.[1] ??
        definitions.findLast(([defined]) => !defined)?.[1];
      if (site) reportCreation(owner, name, peekValue(owner, name), site);
    }
  });

  const api = {
    /** Before an assignment to a variable. Returns the function to pass its result through. */
    assign(name: string, site: string | undefined, read?: Read) {
      const before = readVariable(name, read);
      return <Result>(result: Result): Result => {
        reportAssignment(name, site, read, before);
        return result;
      };
    },
    /** After `owner.name` has been read, or a field has been given its value. */
    property<Value>(owner: unknown, name: string, value: Value, createdAt?: string): Value {
      placeProperty(owner, name, value);
      if (createdAt) reportCreation(owner as object, name, value, createdAt);
      return value;
    },
    /** After an object literal with these names, or before they are read from an object by `?.` or destructuring. */
    object<Owner>(owner: Owner, names: string[], definitions: Definition[] = []): Owner {
      placeProperties(owner, names, definitions);
      return owner;
    },
    /** After a variable has been given its first value. */
    declare(name: string, read: Read, createdAt?: string): void {
      const value = attempt(read, undefined);
      placeVariable(name, value);
      if (createdAt) reportCreation(undefined, name, value, createdAt);
    },
  };

  /** Prepares a global object for compiled code: defines the `api` there, and places the globals that start a path. */
  function enterRealm(realm: typeof globalThis): void {
    nameGlobals(realm);
    Reflect.defineProperty(realm, TRACER_GLOBAL, { value: Object.freeze(api) });
    for (const { steps } of watchPaths) {
      const name = steps[0]!;
      const read = () => Reflect.get(realm, name) as unknown;
      if (steps.length > 1 || query.isDeep) placeVariable(name, attempt(read, undefined));
    }
  }

  listen();
  enterRealm(globalThis);
  return {
    enterRealm,
    noteChangesInside: () => snapshots.changed().forEach((watch) => noteOnce("changedInside", watch)),
  };
}

export type Tracer = ReturnType<typeof startTracer>;
