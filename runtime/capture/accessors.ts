// A write that runs the program's code: a setter, or a Proxy's trap. That code may write to the same key again.
import { publish, record } from "../delivery/publish.ts";
import { areListenersRunning } from "../delivery/queue.ts";
import { soon } from "../state/host.ts";
import { hub, untracked, type Reported } from "../state/hub.ts";
import type { Change } from "../state/types.ts";
import { attempt, is, recordKey, type Site } from "../state/values.ts";

export type Reader = (target: never) => unknown;

/** Reports the write once it has completed. It is given the assigned value, or the result of `delete`. */
export type Finish = (result?: unknown) => void;

export const isAccessor = (descriptor: PropertyDescriptor | undefined): boolean =>
  !!descriptor && descriptor.writable === undefined;

export const readerOf =
  (key: PropertyKey): Reader =>
  (target) =>
    target[key];

/** A getter may assign its own property, and observing that write must not run the getter again. */
export function readGetter(read: Reader, target: object): unknown {
  hub.isReadingGetter = true;
  try {
    return untracked(() => attempt(read, target as never));
  } finally {
    hub.isReadingGetter = false;
  }
}

/** What was last reported for a key. It is kept only once `keepReports` has asked for it. */
export const lastReport = (target: object, key: PropertyKey): Reported | undefined => hub.setters.get(target)?.get(key);

export function keepReports(target: object, key: PropertyKey, report = lastReport(target, key)): void {
  hub.setters.set(target, (hub.setters.get(target) ?? new Map<unknown, Reported | undefined>()).set(key, report));
}

export function noteReported({ target, value }: Change, key: PropertyKey): void {
  if (hub.setters.get(target as object)?.has(key)) keepReports(target as object, key, { value });
}

/** A write whose setter may still be running: if it throws, nobody tells us. */
interface OpenWrite {
  /** Whether a listener made it. If not, a listener can interrupt it. */
  isListeners: boolean;
  /** Reports what the write has done so far, if a getter can tell. */
  catchUp: (() => void) | undefined;
  /** Listeners' writes, which have to be reported after this one. */
  later: Finish[];
}

const openWrites = new WeakMap<object, Map<PropertyKey, OpenWrite>>();

function open(target: object, key: PropertyKey, write: OpenWrite): () => void {
  const writes = openWrites.get(target) ?? new Map<PropertyKey, OpenWrite>();
  openWrites.set(target, writes.set(key, write));
  return () => {
    if (writes.get(key) === write) writes.delete(key);
    for (const finish of write.later.splice(0)) finish();
  };
}

/** Without `read`, the record carries the assigned value. */
export function beginSetter(target: object, key: PropertyKey, site: Site, read: Reader | undefined): Finish {
  const outer = openWrites.get(target)?.get(key);
  const interrupted = outer && !outer.isListeners && areListenersRunning() ? outer : undefined;
  interrupted?.catchUp?.();

  const oldValue = read && readGetter(read, target);
  keepReports(target, key);
  const earlier = lastReport(target, key);
  const report: Finish = (assigned) => {
    const value = read ? readGetter(read, target) : assigned;
    // A setter that passes the write on, as with `super.x = v`, has reported it already.
    const inner = lastReport(target, key) === earlier ? undefined : lastReport(target, key);
    const from = inner ? inner.value : oldValue;
    if (read ? is(value, from) : inner && !interrupted) return;
    const change = record("update", target, recordKey(target, key), value, read && from, site);
    noteReported(change, key);
    publish(change, key, false);
  };

  if (interrupted && !interrupted.catchUp) {
    return (assigned) => {
      interrupted.later.push(() => report(assigned));
      soon(() => interrupted.later.shift()?.());
    };
  }
  const close = open(target, key, { isListeners: areListenersRunning(), catchUp: read && report, later: [] });
  return (assigned) => {
    report(assigned);
    close();
  };
}
