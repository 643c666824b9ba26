// A write that runs the program's code: a setter, or a Proxy's trap. That code may write to the same key again.
import { publish, record } from "../delivery/publish.ts";
import { areListenersRunning } from "../delivery/queue.ts";
import { inMicrotask } from "../state/host.ts";
import type { ReportedValue } from "../state/shared-types.ts";
import { shared, untracked } from "../state/shared.ts";
import type { Change } from "../state/types.ts";
import { attempt, is, recordKey, type Site } from "../state/values.ts";

export type ReadProperty = (target: never) => unknown;

/** Reports the write once it has completed. It is given the assigned value, or the result of `delete`. */
export type Finish = (result?: unknown) => void;

export const isAccessor = (descriptor: PropertyDescriptor | undefined): boolean =>
  !!descriptor && descriptor.writable === undefined;

export const readerOf =
  (key: PropertyKey): ReadProperty =>
  (target) =>
    target[key];

/** A getter may assign its own property, and observing that write must not run the getter again. */
export function readGetter(read: ReadProperty, target: object): unknown {
  shared.isReadingGetter = true;
  try {
    return untracked(() => attempt(read, target as never));
  } finally {
    shared.isReadingGetter = false;
  }
}

/**
 * The last value reported for a key. `set x(v) { super.x = v; }` makes two writes to `x`, which should give one record.
 * So the outer write calls `rememberReports`, and reads `lastReport` before and after the setter. If the two differ,
 * the inner write has been reported.
 */
export const lastReport = (target: object, key: PropertyKey): ReportedValue | undefined =>
  shared.setters.get(target)?.get(key);

export function rememberReports(target: object, key: PropertyKey, report = lastReport(target, key)): void {
  const reports = shared.setters.get(target) ?? new Map<unknown, ReportedValue | undefined>();
  shared.setters.set(target, reports.set(key, report));
}

/** Updates `lastReport`, but only for a key that `rememberReports` was called for. */
export function noteReported({ target, value }: Change, key: PropertyKey): void {
  if (shared.setters.get(target as object)?.has(key)) rememberReports(target as object, key, { value });
}

/**
 * A write whose setter has not returned yet. The setter's own writes call listeners, and a listener may assign the same
 * accessor again. That second write finishes first, but must be reported second, so it looks for the first one here. If
 * a setter throws, `emit` is never called, and the entry stays until the next write replaces it.
 */
interface RunningSetter {
  /** Whether a listener made the write. Delivery then waits, so no other listener can interrupt it. */
  isByListener: boolean;
  /** Reports what the write has done so far, if a getter can tell. */
  reportSoFar: (() => void) | undefined;
  /** Listeners' writes, which have to be reported after this one. */
  deferred: Finish[];
}

const runningSetters = new WeakMap<object, Map<PropertyKey, RunningSetter>>();

/**
 * `o.n = 2; o.n = 2` should give one record, but we may not be allowed to run the getter to compare. So we note the
 * value that the innermost running setter was given. If the setter stores it in its own field, which held it already,
 * the write is a repeat. That field is `n`, `_n` or `#n`. Another may hold the value by chance, as in `this.dirty = true`.
 *
 * No code of ours runs when a setter throws, so its note stays. Nobody reads that note, so it can hide no record.
 */
let storing: { key: unknown; value: unknown; isRepeat?: boolean } | undefined;

/** Called for each heard write that left its field as it was. */
export function noteUnchanged(key: unknown, value: unknown): void {
  if (storing && is(value, storing.value) && (key === storing.key || (key as string).slice?.(1) === storing.key))
    storing.isRepeat = true;
}

/** Without `read`, the record carries the assigned value. `given` is that value. */
export function beginSetter(
  target: object,
  key: PropertyKey,
  site: Site,
  read: ReadProperty | undefined,
  given: unknown,
): Finish {
  const writes = runningSetters.get(target) ?? new Map<PropertyKey, RunningSetter>();
  const outer = writes.get(key);
  // Set if a listener makes this write while the setter of an earlier write to the same key is still running.
  const interrupted = outer && !outer.isByListener && areListenersRunning() ? outer : undefined;
  interrupted?.reportSoFar?.();

  const oldValue = read && readGetter(read, target);
  rememberReports(target, key);
  const earlier = lastReport(target, key);
  const outerStore = storing;
  const store: typeof storing = (storing = { key, value: given });
  const report: Finish = (assigned) => {
    storing = outerStore;
    // A repeat gives no record. An outer setter that passed the value on is told that it is one too.
    if (!read && store.isRepeat) return noteUnchanged(key, given);
    const value = read ? readGetter(read, target) : assigned;
    // A setter that passes the write on, as with `super.x = v`, has reported it already.
    const inner = lastReport(target, key) === earlier ? undefined : lastReport(target, key);
    const from = inner ? inner.value : oldValue;
    if (read ? is(value, from) : inner && !interrupted) return;
    const change = record("update", target, recordKey(target, key), value, read && from, site);
    noteReported(change, key);
    publish(change, key, false);
  };

  // With no getter to read, the earlier write cannot be reported until its setter returns, so this one waits for it. If
  // that setter throws, the microtask reports this one.
  if (interrupted && !interrupted.reportSoFar) {
    return (assigned) => {
      interrupted.deferred.push(() => report(assigned));
      inMicrotask(() => interrupted.deferred.shift()?.());
    };
  }
  const running: RunningSetter = { isByListener: areListenersRunning(), reportSoFar: read && report, deferred: [] };
  runningSetters.set(target, writes.set(key, running));
  return (assigned) => {
    report(assigned);
    if (writes.get(key) === running) writes.delete(key);
    for (const finish of running.deferred.splice(0)) finish();
  };
}
