// The careful way to see a property write: compare descriptors before and after it.
import { addressAll, hears, inOrder, isFollowed, isHeard, publish, record, toAudience } from "../delivery/publish.ts";
import { FewMap } from "../state/few.ts";
import { typeTests } from "../state/host.ts";
import { hub, watches, type Watch } from "../state/hub.ts";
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
  type Site,
} from "../state/values.ts";
import {
  beginSetter,
  isAccessor,
  lastReport,
  noteReported,
  readerOf,
  readGetter,
  type Finish,
  type Reader,
} from "./accessors.ts";
import { beginResize } from "./arrays.ts";
import { beginUnseen } from "./proxies.ts";

/**
 * How a write is made. A reader stands for a plain store to a named property or a private field, `{ get }` for a
 * private accessor, `"set"` for any other store and `"own"` for `delete` and definitions, which run no setter.
 */
export type Access = Reader | { get?: Reader } | "set" | "own";

/** What a key holds; nothing if it is absent. */
type Lookup = PropertyDescriptor | undefined;

function beginPrivateField(target: object, key: string, site: Site, read: Reader): Finish {
  const oldValue = attempt(read, target as never);
  return (value) => {
    if (!is(value, oldValue)) publish(record("update", target, key, value, oldValue, site), key, false);
  };
}

/** Lets the next write to this own data property skip all of this file. */
function cacheRoute(watch: Watch, target: object, key: PropertyKey): void {
  if (isFollowed(target)) return;
  const jobs = addressAll(watch, key, record("update", target, key, undefined, undefined, undefined))!;
  const { subscriptions, calls } = jobs.next
    ? toAudience(inOrder(jobs).map((call) => call.subscription))
    : jobs.audience;
  watch.lastRoute = { key, version: hub.version, subscriptions, calls };
  watch.routes ??= new FewMap();
  watch.routes.set(key, watch.lastRoute);
}

/** Stands for a Proxy among the prototypes, which takes a store as a setter would. */
const TRAP: PropertyDescriptor = { set() {} };

export function inherited(target: object, key: PropertyKey, mayRead: boolean): Lookup {
  for (let holder: unknown = getPrototypeOf(target); holder; holder = getPrototypeOf(holder)) {
    const found = !mayRead && holder !== Object.prototype && isProxy(holder) ? TRAP : descriptorOf(holder, key);
    if (found) return found;
  }
  return undefined;
}

/** `valueOf` tells what a descriptor stands for. */
function beginOwn(
  target: object,
  key: PropertyKey,
  site: Site,
  before: Lookup,
  valueOf: (own: Lookup) => unknown,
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
    if (!before === !after && is(value, oldValue)) return;
    // A Proxy's trap that passes the write on, with `Reflect.set`, has reported it already.
    const inner = mayBeTrapped ? lastReport(target, key) : undefined;
    if (inner !== earlier && is(inner?.value, value)) return;
    const existed = !!before || oldValue !== undefined;
    const type = before && !after ? "delete" : existed ? "update" : "add";
    const change = record(type, target, recordKey(target, key), value, oldValue, site);
    noteReported(change, key);
    publish(change, key, !!after && !isAccessor(after), lengthNow(), oldLength);
  };
}

function beginPublic(
  target: object,
  key: PropertyKey,
  site: Site,
  access: Access,
  mayRead: boolean,
): Finish | undefined {
  const isStore = access !== "own";
  const before = descriptorOf(target, key);
  const found = before ?? (isStore ? inherited(target, key, mayRead) : undefined);
  if (isStore && isAccessor(found)) {
    const read = mayRead && found!.get ? readerOf(key) : undefined;
    return found!.set && beginSetter(target, key, site, read);
  }

  const watch = watches.get(target);
  if (before && typeof access === "function" && !isProxy(target) && hears(watch, key)) cacheRoute(watch!, target, key);
  else if (watch && !isStore) watch.routes = watch.lastRoute = undefined;

  // With no descriptor, an observed Proxy may still have a value: it can keep its properties elsewhere.
  const needsRead = (own: Lookup) => (own ? isAccessor(own) : isStore && !found);
  const valueOf = (own: Lookup): unknown =>
    mayRead && needsRead(own) ? readGetter(readerOf(key), target) : own?.value;
  return beginOwn(target, key, site, before, valueOf, !!watch || !typeTests);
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

  // Only whoever observes this very object has agreed to have its getters and traps run.
  const isDirect = hears(watches.get(target), key, hasItems);
  const mayRead = isDirect && !hub.isReadingGetter;
  if (typeof access === "object") return beginSetter(target, key, site, mayRead ? access.get : undefined);
  if (typeof access === "function" && (key as string)[0] === "#")
    return beginPrivateField(target, key as string, site, access);
  if (!isDirect && isProxy(target)) return beginUnseen(target, key, site, access !== "own", value);
  if (hasItems && key === "length")
    return beginResize(target as unknown[], site, access === "own" ? (value as Lookup)?.value : value);
  return beginPublic(target, key, site, access, mayRead);
}

/**
 * Looks at a property just before a write. Gives nothing if nobody would hear it.
 * `key` is a primitive. `value` is what will be assigned, or for a definition its descriptor.
 */
export function begin(target: unknown, key: unknown, site: Site, access: Access, value?: unknown): Finish | undefined {
  if (!isObject(target)) return undefined;
  hub.guards?.checkWrite(target, key, site, access, value);
  try {
    return beginProperty(target, toIndex(key), site, access, value);
  } catch {
    // The object refuses inspection, as a revoked Proxy does. The write raises its own error.
    return undefined;
  }
}
