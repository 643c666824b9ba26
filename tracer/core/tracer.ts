// Listens for a hunt, and gives compiled code the functions that show it what no record does.
import { addFollower } from "../../runtime/delivery/followers.ts";
import { record } from "../../runtime/delivery/publish.ts";
import { ALL_BITS, openGate } from "../../runtime/state/gate.ts";
import { audiencesChanged, hub, untracked } from "../../runtime/state/hub.ts";
import type { Change } from "../../runtime/state/types.ts";
import { attempt, descriptorOf, is, isObject, isProxy } from "../../runtime/state/values.ts";
import { on } from "../../runtime/subscriptions/bus.ts";
import { describeChange } from "./describe.ts";
import type { Entry, Note, Tally } from "./types.ts";
import { Fingerprints } from "./snapshots.ts";
import { GLOBAL_NAMES, parseWatches, TRACER, type Hunt } from "./query.ts";
import { isCollection } from "./object-kinds.ts";
import { Matcher, type Match } from "./matcher.ts";
import { idOf, nameGlobals, variableLabel } from "./object-names.ts";
import { hasPlace, look, noteReplaced } from "./positions.ts";

/** What the tracer needs of Node, or of a page. */
export interface Host {
  /** The global object of the code that is running. */
  realm(): typeof globalThis;
  /** `--when`. */
  condition: ((change: Change) => unknown) | undefined;
  testName(): string | undefined;
  /** Counts a change, and writes its entry if that is wanted. */
  add(tally: Tally, describe: (time: number) => Entry): void;
  note(note: Note): void;
}

/** A name with the site where it is defined; an empty name stands for a spread. */
type Definition = [name: string, site: string];

type Read = () => unknown;

export function startTracer(hunt: Hunt, host: Host) {
  const watches = parseWatches(hunt.watch);
  const fingerprints = new Fingerprints();
  const noted = new Set<string>();
  let isReporting = false;
  let isWideOpen = false;

  function noteOnce(kind: Note["kind"], name: string): void {
    if (!noted.has(kind + name)) host.note({ kind, name });
    noted.add(kind + name);
  }

  /** Once an object is followed, a write to any key may be one to it. */
  function openWide(): void {
    if (!isWideOpen) openGate(ALL_BITS, true);
    isWideOpen = true;
    audiencesChanged();
  }

  const matcher = new Matcher(watches, hunt.isDeep, (object, { text }) => {
    if (typeof object === "function") return;
    if (isCollection(object)) openWide();
    else noteOnce("holdsObject", text);
    fingerprints.take(object, text);
  });

  /** A program can break what we stand on, as with a setter on `Array.prototype[0]`. That must not become its error. */
  function safely<Args extends unknown[], Result>(task: (...args: Args) => Result) {
    return (...args: Args): Result | undefined => {
      try {
        return task(...args);
      } catch {
        attempt(() => noteOnce("disturbed", ""), undefined);
        return undefined;
      }
    };
  }

  function outcomeOf(change: Change): Tally["outcome"] {
    if (!host.condition) return "shown";
    try {
      return untracked(() => host.condition!(change)) ? "shown" : "filtered";
    } catch {
      return "failed";
    }
  }

  function report({ watched, change, label }: Match, isBorn = false): void {
    // `--when` may call code that writes.
    if (isReporting) return;
    isReporting = true;
    try {
      // Before the filter, so that an object has the same id with and without `--when`.
      const object = label ? label() : idOf(change.target as object);
      const test = host.testName();
      const tally = {
        site: change.site ?? "unknown",
        watch: watched.text,
        outcome: outcomeOf(change),
        test,
        caller: undefined,
      };
      host.add(tally, (time) => describeChange(change, object, isBorn, time, test));
    } finally {
      isReporting = false;
    }
  }

  const queued = new WeakSet<Change>();
  let last: Change | undefined;

  /** A record comes as a follower's, a listener's or the queue's, and often as several. */
  const handle = safely((change: Change) => {
    if (change === last || isReporting || (hub.held && queued.has(change)) || !isObject(change.target)) return;
    last = change;
    const matches = matcher.match(change);
    if (matches.length) report(matches[0]!);
    for (let index = 1; index < matches.length; index++) noteOnce("seen", matches[index]!.watched.text);
  });

  function listen(): void {
    hub.hasSource = true;
    const { onQueue } = hub;
    hub.onQueue = (change) => {
      // A deep listener's record is a copy of one that comes here too.
      if (!change.path) handle(change);
      queued.add(change);
      onQueue?.(change);
    };
    for (const { steps } of watches) on(steps[0]!.includes("*") ? "*" : steps[0]!, handle, { priority: Infinity });
    addFollower({ has: hasPlace, follow: (change, _, jobs) => (handle(change), jobs), next: undefined });
    if (hunt.isDeep || watches.some(({ steps }) => steps.length > 1)) openWide();
  }

  const holdVariable = safely((name: string, value: unknown) => {
    if (!isObject(value)) return;
    matcher.holdVariable(name, () => variableLabel(name, value), value);
    audiencesChanged();
  });

  const holdProperty = safely((owner: unknown, name: string, value: unknown) => {
    if (!isObject(value) || !isObject(owner)) return;
    const wasFollowed = hasPlace(value);
    matcher.holdProperty(owner, name, value);
    if (!wasFollowed && hasPlace(value)) audiencesChanged();
  });

  const reportBirth = safely((owner: object | undefined, name: string, value: unknown, site: string) => {
    const watched = watches.find(({ matches }) => matches.at(-1)!(name));
    if (watched)
      report(
        { watched, change: record("add", owner, name, value, undefined, site), label: owner ? undefined : () => "" },
        true,
      );
  });

  /** `read` gives a variable's value; with none, it is a global. */
  const variableNow = (name: string, read: Read | undefined) =>
    read ? { value: attempt(read, undefined) } : descriptorOf(host.realm(), name);

  const reportAssignment = safely(
    (name: string, site: string | undefined, read: Read | undefined, before: PropertyDescriptor | undefined) => {
      const after = variableNow(name, read);
      if (!before === !after && is(before?.value, after?.value)) return;
      if (read) noteReplaced(before?.value, undefined, name);
      holdVariable(name, after?.value);
      const watched = watches.find(
        ({ steps, matches }) =>
          (steps.length === 1 || (!read && steps.length === 2 && GLOBAL_NAMES.test(steps[0]!))) &&
          matches.at(-1)!(name),
      );
      const target = read ? undefined : host.realm();
      const change = record(before ? "update" : "add", target, name, after?.value, before?.value, site);
      if (site && watched) report({ watched, change, label: read && (() => "") });
    },
  );

  const showOwner = safely((owner: unknown, names: string[], born: Definition[]) => {
    for (const name of names) holdProperty(owner, name, look(owner, name));
    if (!born.length || !isObject(owner) || isProxy(owner)) return;
    for (const name of Object.keys(owner)) {
      const site = born.findLast(([defined]) => defined === name)?.[1] ?? born.findLast(([defined]) => !defined)?.[1];
      if (site) reportBirth(owner, name, look(owner, name), site);
    }
  });

  const api = {
    /** Before an assignment to a variable. Returns the function to pass its result through. */
    assign(name: string, site: string | undefined, read?: Read) {
      const before = variableNow(name, read);
      return <Result>(result: Result): Result => {
        reportAssignment(name, site, read, before);
        return result;
      };
    },
    /** After `owner.name` has been read, or a field has been given its value. */
    held<Value>(owner: unknown, name: string, value: Value, bornAt?: string): Value {
      holdProperty(owner, name, value);
      if (bornAt) reportBirth(owner as object, name, value, bornAt);
      return value;
    },
    /** For an object that has these names, or is about to be asked for them. */
    owner<Owner>(owner: Owner, names: string[], born: Definition[] = []): Owner {
      showOwner(owner, names, born);
      return owner;
    },
    /** After a variable has been given its first value. */
    variable(name: string, read: Read, bornAt?: string): void {
      const value = attempt(read, undefined);
      holdVariable(name, value);
      if (bornAt) reportBirth(undefined, name, value, bornAt);
    },
  };

  /** Starts the paths that begin at a global, and lets compiled code in that realm find us. */
  function enterRealm(realm: typeof globalThis): void {
    nameGlobals(realm);
    Reflect.defineProperty(realm, TRACER, { value: Object.freeze(api) });
    for (const { steps } of watches) {
      const name = steps[0]!;
      if (steps.length > 1 || hunt.isDeep)
        holdVariable(
          name,
          attempt(() => Reflect.get(realm, name) as unknown, 0),
        );
    }
  }

  listen();
  enterRealm(globalThis);
  return {
    enterRealm,
    noteChangesInside: () => fingerprints.changed().forEach((watch) => noteOnce("changedInside", watch)),
  };
}

export type Tracer = ReturnType<typeof startTracer>;
