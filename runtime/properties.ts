// The careful way to see a property write: compare descriptors before and after it.
import { beginResize } from "./arrays.ts";
import { hub, watches, type Watch } from "./hub.ts";
import { addressAll, hears, inOrder, isHeard, publish, record, toAudience } from "./publish.ts";
import type { Change } from "./types.ts";
import { attempt, describe, getPrototypeOf, is, isArray, isObject, recordKey, toIndex, type Site } from "./values.ts";

export type Reader = (target: never) => unknown;

/**
 * How a write is made. A reader stands for a plain store to a named property or a private field, `{ get }` for a
 * private accessor, `"set"` for any other store and `"own"` for `delete` and definitions, which run no setter.
 */
export type Access = Reader | { get?: Reader } | "set" | "own";

/** Reports the write once it has completed. It is given the assigned value. */
export type Finish = (assigned?: unknown) => void;

/** A getter may assign its own property, and observing that write must not run the getter again. */
function readGetter(read: Reader, target: object): unknown {
  hub.isReadingGetter = true;
  try {
    return attempt(read, target as never);
  } finally {
    hub.isReadingGetter = false;
  }
}

const readerOf =
  (key: PropertyKey): Reader =>
  (target) =>
    target[key];

const isAccessor = (descriptor: PropertyDescriptor | undefined) => !!descriptor && descriptor.writable === undefined;

function report(change: Change, key: PropertyKey, holdsValue: boolean, length?: number, oldLength?: number): void {
  const reported = hub.setters.get(change.target as object);
  if (reported?.has(key)) reported.set(key, { value: change.value });
  publish(change, key, holdsValue, length, oldLength);
}

/** Without `read`, the record carries the assigned value. */
function beginSetter(target: object, key: PropertyKey, site: Site, read: Reader | undefined): Finish {
  const oldValue = read && readGetter(read, target);
  const reported = hub.setters.get(target) ?? new Map<unknown, { value: unknown } | undefined>();
  const earlier = reported.get(key);
  hub.setters.set(target, reported.set(key, earlier));
  return (assigned) => {
    const value = read ? readGetter(read, target) : assigned;
    // A setter that passes the write on, as with `super.x = v`, has reported it already.
    const inner = reported.get(key) !== earlier && reported.get(key);
    const from = inner ? inner.value : oldValue;
    if (read ? !is(value, from) : !inner)
      report(record("update", target, recordKey(target, key), value, from, site), key, false);
  };
}

function beginPrivate(target: object, key: string, site: Site, read: Reader): Finish {
  const oldValue = attempt(read, target as never);
  return (value) => {
    if (!is(value, oldValue)) publish(record("update", target, key, value, oldValue, site), key, false);
  };
}

/** Lets the next write to this own data property skip all of this file. */
function cacheRoute(watch: Watch, target: object, key: PropertyKey): void {
  if (hub.forest?.nodes.has(target)) return;
  const jobs = addressAll(watch, key, record("update", target, key, undefined, undefined, undefined));
  const { subscriptions, calls } = jobs!.next
    ? toAudience(inOrder(jobs).map((call) => call.subscription))
    : jobs!.audience;
  watch.lastRoute = { key, version: hub.version, subscriptions, calls };
  (watch.routes ??= new Map()).set(key, watch.lastRoute);
}

function beginProperty(
  target: object,
  key: PropertyKey,
  site: Site,
  access: Access,
  value: unknown,
): Finish | undefined {
  const hasItems = (typeof key === "number" || key === "length") && isArray(target);
  if (!isHeard(target, key, hasItems)) return undefined;
  if (hasItems && key === "length") return beginResize(target as unknown[], site, value);

  const watch = watches.get(target);
  const isDirect = hears(watch, key);
  const mayRead = isDirect && !hub.isReadingGetter;
  if (typeof access === "object") return beginSetter(target, key, site, mayRead ? access.get : undefined);
  if (typeof access === "function" && (key as string)[0] === "#")
    return beginPrivate(target, key as string, site, access);

  const before = describe(target, key);
  let found = before;
  if (access !== "own") {
    for (let holder: unknown = target; !found && (holder = getPrototypeOf(holder));) found = describe(holder, key);
    if (isAccessor(found))
      return found!.set && beginSetter(target, key, site, mayRead && found!.get ? readerOf(key) : undefined);
  }
  if (isDirect && before && typeof access === "function") cacheRoute(watch!, target, key);
  else if (access === "own" && watch) watch.routes = watch.lastRoute = undefined;

  // With no descriptor, an observed Proxy may still have a value: it can keep its properties elsewhere.
  const valueOf = (own: PropertyDescriptor | undefined): unknown =>
    mayRead && (own ? isAccessor(own) : !found && access !== "own") ? readGetter(readerOf(key), target) : own?.value;
  const oldValue = valueOf(before);
  const oldLength = hasItems ? (target as unknown[]).length : 0;
  return () => {
    let after;
    try {
      after = describe(target, key);
    } catch {
      return;
    }
    const newValue = valueOf(after);
    if (!before === !after && is(newValue, oldValue)) return;
    const type = before && !after ? "delete" : before || oldValue !== undefined ? "update" : "add";
    const change = record(
      type,
      target,
      recordKey(target, key),
      newValue,
      before || type === "update" ? oldValue : undefined,
      site,
    );
    report(change, key, !!after && !isAccessor(after), hasItems ? (target as unknown[]).length : 0, oldLength);
  };
}

/** Looks at a property just before a write. Gives nothing if nobody would hear it. `key` is a primitive. */
export function begin(target: unknown, key: unknown, site: Site, access: Access, value?: unknown): Finish | undefined {
  try {
    return isObject(target) ? beginProperty(target, toIndex(key), site, access, value) : undefined;
  } catch {
    // The object refuses inspection, as a revoked Proxy does. The write raises its own error.
    return undefined;
  }
}
