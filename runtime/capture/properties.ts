// The general way to see a property write: compare descriptors before and after it.
// Each `begin…` function runs before the store, and returns the function that reports it afterwards.
// `mayRead` says whether we may run the object's getters and Proxy traps to learn a value.
import { orderedCalls, toAudience } from "../delivery/audience.ts";
import { directJobs, hears, isFollowed, isHeard, publish, record, tellFollowersBefore } from "../delivery/publish.ts";
import { typeTests } from "../state/host.ts";
import type { Registry } from "../state/shared-types.ts";
import { registries, shared } from "../state/shared.ts";
import { SmallMap } from "../state/small-collections.ts";
import {
  attempt,
  descriptorOf,
  getPrototypeOf,
  is,
  isArray,
  isObject,
  isProxy,
  recordKey,
  toIndex,
  type MaybeDescriptor,
  type Site,
} from "../state/values.ts";
import {
  beginSetter,
  isAccessor,
  lastReport,
  noteReported,
  noteUnchanged,
  readerOf,
  readGetter,
  type Finish,
  type ReadProperty,
} from "./accessors.ts";
import { beginResize } from "./arrays.ts";
import { beginProxyWrite } from "./proxies.ts";

/**
 * How a write is made. Compiled code passes one of:
 * - a function such as `o => o.x`, for a store to a named property or a private field;
 * - `{ get }`, for a private accessor;
 * - `"set"`, for any other store;
 * - `"own"`, for `delete` and `Object.defineProperty`, which run no setter.
 */
export type Access = ReadProperty | { get?: ReadProperty } | "set" | "own";

/** The reader of a private field. `before` adds the writer that compiled code gave with it. */
export type PrivateAccess = ReadProperty & { write?: (target: never, value: unknown) => unknown };

function beginPrivateField(target: object, key: string, site: Site, read: ReadProperty): Finish {
  const oldValue = attempt(read, target as never);
  return (value) => {
    if (is(value, oldValue)) noteUnchanged(key, value);
    else publish(record("update", target, key, value, oldValue, site), key, false);
  };
}

/** Lets the next write to this own data property take the fast path. */
function cacheAudience(registry: Registry, target: object, key: PropertyKey): void {
  if (isFollowed(target)) return;
  const jobs = directJobs(registry, key, record("update", target, key, undefined, undefined, undefined))!;
  const { subscriptions, calls } = jobs.next
    ? toAudience(orderedCalls(jobs).map((call) => call.subscription))
    : jobs.audience;
  registry.lastRoute = { key, version: shared.version, subscriptions, calls };
  registry.routes ??= new SmallMap();
  registry.routes.set(key, registry.lastRoute);
}

/** Asking a Proxy among the prototypes for a descriptor would run its trap. It is taken to have a setter instead. */
const PROXY_SETTER: PropertyDescriptor = { set() {} };

export function inheritedDescriptor(target: object, key: PropertyKey, mayRead: boolean): MaybeDescriptor {
  for (let holder: unknown = getPrototypeOf(target); holder; holder = getPrototypeOf(holder)) {
    const found = !mayRead && holder !== Object.prototype && isProxy(holder) ? PROXY_SETTER : descriptorOf(holder, key);
    if (found) return found;
  }
  return undefined;
}

/** The descriptor that a read of `key` finds, own or inherited. */
export const findDescriptor = (target: object, key: PropertyKey): MaybeDescriptor =>
  descriptorOf(target, key) ?? inheritedDescriptor(target, key, false);

/** For a write that runs no setter. `valueOf` gives the property's value from its descriptor. */
function beginWithoutSetter(
  target: object,
  key: PropertyKey,
  site: Site,
  before: MaybeDescriptor,
  valueOf: (own: MaybeDescriptor) => unknown,
  mayBeTrapped: boolean,
): Finish {
  const lengthNow = () => (typeof key === "number" && isArray(target) ? target.length : 0);
  const oldValue = valueOf(before);
  const oldLength = lengthNow();
  // A Proxy gets here if it is observed, or if the host cannot tell one. Its trap can report the write before we do.
  const earlier = mayBeTrapped ? lastReport(target, key) : undefined;
  return () => {
    let after;
    try {
      after = descriptorOf(target, key);
    } catch {
      return;
    }
    const value = valueOf(after);
    if (!before === !after && is(value, oldValue)) return noteUnchanged(key, value);
    // A Proxy's trap that passes the write on, with `Reflect.set`, has reported it already.
    const inner = mayBeTrapped ? lastReport(target, key) : undefined;
    if (inner !== earlier && is(inner?.value, value)) return;
    const existed = before || oldValue !== undefined;
    const type = before && !after ? "delete" : existed ? "update" : "add";
    const change = record(type, target, recordKey(target, key), value, oldValue, site);
    noteReported(change, key);
    publish(change, key, !!after && !isAccessor(after), lengthNow(), oldLength);
  };
}

/** For a public property: finds out whether the write will run a setter, own or inherited. */
function beginPublic(target: object, key: PropertyKey, site: Site, access: Access, value: unknown, mayRead: boolean) {
  const isStore = access !== "own";
  const before = descriptorOf(target, key);
  const found = before ?? (isStore ? inheritedDescriptor(target, key, mayRead) : undefined);
  if (isStore && isAccessor(found)) {
    const read = mayRead && found!.get ? readerOf(key) : undefined;
    return found!.set && beginSetter(target, key, site, read, value);
  }

  const registry = registries.get(target);
  if (before && typeof access === "function" && !isProxy(target) && hears(registry, key))
    cacheAudience(registry!, target, key);
  else if (registry && !isStore) registry.routes = registry.lastRoute = undefined;

  // With no descriptor, an observed Proxy may still have a value: it can keep its properties elsewhere.
  const needsRead = (own: MaybeDescriptor) => (own ? isAccessor(own) : isStore && !found);
  const valueOf = (own: MaybeDescriptor): unknown =>
    mayRead && needsRead(own) ? readGetter(readerOf(key), target) : own?.value;
  return beginWithoutSetter(target, key, site, before, valueOf, !!registry || !typeTests);
}

/** If somebody hears the key, picks the `begin…` function for this kind of property. */
function beginIfHeard(target: object, key: PropertyKey, site: Site, access: Access, value: unknown) {
  const hasItems = (typeof key === "number" || key === "length") && isArray(target);
  if (!isHeard(target, key, hasItems)) return undefined;
  tellFollowersBefore(target, key, access);

  // A getter or a trap may have side effects. We run them only on an object that was itself passed to `observe`.
  const isDirect = hears(registries.get(target), key, hasItems);
  const mayRead = isDirect && !shared.isReadingGetter;
  if (typeof access === "object") return beginSetter(target, key, site, mayRead ? access.get : undefined, value);
  if (typeof access === "function" && (key as string)[0] === "#")
    return beginPrivateField(target, key as string, site, access);
  if (!isDirect && isProxy(target)) return beginProxyWrite(target, key, site, access !== "own", value);
  if (hasItems && key === "length")
    return beginResize(target as unknown[], site, access === "own" ? (value as MaybeDescriptor)?.value : value);
  return beginPublic(target, key, site, access, value, mayRead);
}

/**
 * Looks at a property just before a write. Gives nothing if nobody would hear it.
 * `key` is a primitive. `value` is what will be assigned, or for a definition its descriptor.
 */
export function beginWrite(target: unknown, key: unknown, site: Site, access: Access, value?: unknown) {
  if (!isObject(target)) return undefined;
  shared.guards?.checkWrite(target, key, site, access, value);
  try {
    return beginIfHeard(target, toIndex(key), site, access, value);
  } catch {
    // The object refuses inspection, as a revoked Proxy does. The write raises its own error.
    return undefined;
  }
}
