// A write that runs a setter. What it changed shows only through the getter, if we may run that.
import { publish, record } from "../delivery/publish.ts";
import { hub } from "../state/hub.ts";
import type { Change } from "../state/types.ts";
import { attempt, is, recordKey, type Site } from "../state/values.ts";

export type Reader = (target: never) => unknown;

/** Reports the write once it has completed. It is given the assigned value. */
export type Finish = (assigned?: unknown) => void;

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
    return attempt(read, target as never);
  } finally {
    hub.isReadingGetter = false;
  }
}

/** Tells a setter that is running for this key that its write has been reported. */
export function noteReported({ target, value }: Change, key: PropertyKey): void {
  const reported = hub.setters.get(target as object);
  if (reported?.has(key)) reported.set(key, { value });
}

/** Without `read`, the record carries the assigned value. */
export function beginSetter(target: object, key: PropertyKey, site: Site, read: Reader | undefined): Finish {
  const oldValue = read && readGetter(read, target);
  const reported = hub.setters.get(target) ?? new Map<unknown, { value: unknown } | undefined>();
  const earlier = reported.get(key);
  hub.setters.set(target, reported.set(key, earlier));
  return (assigned) => {
    const value = read ? readGetter(read, target) : assigned;
    // A setter that passes the write on, as with `super.x = v`, has reported it already.
    const inner = reported.get(key) === earlier ? undefined : reported.get(key);
    const from = inner ? inner.value : oldValue;
    if (read ? is(value, from) : inner) return;
    const change = record("update", target, recordKey(target, key), value, from, site);
    noteReported(change, key);
    publish(change, key, false);
  };
}
