// The two halves of a compiled write, made fast for an own data property. Every other case goes to properties.ts.
import { isFollowed, publish } from "../delivery/publish.ts";
import { deliver } from "../delivery/queue.ts";
import { inMicrotask } from "../state/host.ts";
import type { CachedAudience, Registry } from "../state/shared-types.ts";
import { shared as importedShared } from "../state/shared.ts";
import type { Change } from "../state/types.ts";
import { attempt, recordKey, toIndex, type Site } from "../state/values.ts";
import { noteUnchanged, readerOf, type Finish, type ReadProperty } from "./accessors.ts";
import { beginWrite, type Access } from "./properties.ts";

// V8 folds a module's own constants into optimised code, but loads an import each time.
const shared = importedShared;
const { watches: registries, bus: globalRegistry } = shared;

/**
 * What `beforeStore` hands to `afterStore` for an own data property. With no `audience`, `publish` has to find one.
 * Handing on a closure, or a half-made record, was slower.
 */
interface DataWrite {
  target: object;
  key: unknown;
  audience: CachedAudience | undefined;
  site: Site;
  read: ReadProperty;
  oldValue: unknown;
}

export type Write = DataWrite | Finish;

/** The last object written that has a registry. A run of writes to it skips the `WeakMap`. */
const recent = {
  target: undefined as object | undefined,
  registry: undefined as Registry | undefined,
};
let isClearScheduled = false;

function clearRecent(): void {
  isClearScheduled = false;
  shared.unheard = recent.target = recent.registry = undefined;
}

/** `recent` and `shared.unheard` would keep their objects alive, so they are cleared in a microtask. */
function scheduleClear(): void {
  isClearScheduled = true;
  inMicrotask(clearRecent);
}

/** Whether a follower knows the key to be an own data property, so that the write need not read its descriptor. */
function isKnownAsData(target: object, key: unknown, access: Access) {
  let isKnown;
  for (let follower = shared.follower; follower; follower = follower.next) {
    if (!follower.beforeWrite) isKnown ||= typeof access === "function" && follower.holdsData?.(target, key);
    // This follower has to be told before any other write, and only properties.ts does that.
    else if (!(isKnown = follower.holdsData?.(target, key, access))) break;
  }
  return isKnown;
}

/**
 * For a key with no cached audience. An object with no registry may still be heard by `on`, a deep subscription, a guard
 * or an effect: `shared.wide` counts those. If none hears it, it goes into `shared.unheard`, so that its next write
 * returns at once.
 */
function beforeUncachedStore(
  target: object,
  key: unknown,
  site: Site,
  access: Access,
  value: unknown,
  registry?: Registry,
) {
  if (registry || shared.wide !== 0) {
    if (!shared.guards && isKnownAsData(target, key, access)) {
      const read = typeof access === "function" ? access : readerOf(key as PropertyKey);
      const oldValue = attempt(read, target as never);
      if (oldValue !== undefined) return { target, key, audience: undefined, site, read, oldValue };
    }
    if (registry || globalRegistry.members.size !== 0 || isFollowed(target))
      return beginWrite(target, key, site, access, value);
  }
  shared.unheard = target;
  if (!isClearScheduled) scheduleClear();
  return undefined;
}

export function beforeStore(target: object, key: unknown, site: Site, access: Access, value: unknown) {
  let { registry } = recent;
  if (target !== recent.target || registry === undefined) {
    registry = registries.get(target);
    if (registry === undefined) return beforeUncachedStore(target, key, site, access, value);
    recent.target = target;
    recent.registry = registry;
    if (!isClearScheduled) scheduleClear();
  }
  if (typeof access === "function") {
    // `routes` holds the cached audience of each key. The name is frozen, since other copies of the runtime use it.
    let audience = registry.lastRoute;
    if (audience === undefined || audience.key !== key) audience = registry.lastRoute = registry.routes?.get(key);
    if (audience !== undefined && audience.version === shared.version) {
      // Each key and file has its own `access` function, so this load stays fast however many shapes the program has.
      // Going through `attempt`, here and in `afterStore`, would cost a write 5%.
      let oldValue;
      try {
        oldValue = access(target as never);
      } catch {
        // Uncompiled code has put a throwing getter here.
      }
      // `undefined` may mean that uncompiled code has deleted the property, which only a descriptor can tell.
      if (oldValue !== undefined) return { target, key, audience, site, read: access, oldValue };
    }
  }
  return beforeUncachedStore(target, key, site, access, value, registry);
}

/** The key may be an index, as in `list["0"]` or `o[0]`. */
function publishStore(change: Change<object>, key: PropertyKey): void {
  change.key = recordKey(change.target, key);
  publish(change, key, true);
}

export function afterStore(write: Write, assigned: unknown): void {
  if (typeof write === "function") return write(assigned);
  const { target, key, audience, site, read, oldValue } = write;
  // The assigned value may not have been stored: in sloppy mode, a write to a frozen object fails silently. So read it.
  let value;
  try {
    value = read(target as never);
  } catch {
    // A getter that throws gives `undefined`.
  }
  // `Object.is` is a call; the comparison settles nearly every case without it.
  const isSame =
    value === oldValue ? value !== 0 || Object.is(value, oldValue) : value !== value && oldValue !== oldValue;
  if (isSame) return noteUnchanged(key, value);
  const change = { type: "update" as const, target, key, value, oldValue, site };
  if (audience === undefined) publishStore(change, toIndex(key));
  else deliver(audience, change, audience.version);
}
