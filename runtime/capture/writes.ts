// The hot path of a compiled write. Anything that it is not sure of goes to properties.ts.
import { isFollowed, publish } from "../delivery/publish.ts";
import { deliver } from "../delivery/queue.ts";
import { soon } from "../state/host.ts";
import { hub as sharedHub, type Route, type Watch } from "../state/hub.ts";
import { attempt, type Site } from "../state/values.ts";
import type { Finish, Reader } from "./accessors.ts";
import { begin, type Access } from "./properties.ts";

// V8 folds a module's own constants into optimised code, but loads an import each time.
const hub = sharedHub;
const { watches, bus } = hub;

/**
 * A write to an own data property, which a reader can show. With no `route`, its audience has still to be found.
 * It is neither a closure nor the record itself, because both are slower.
 */
interface DataWrite {
  target: object;
  key: unknown;
  route: Route | undefined;
  site: Site;
  read: Reader;
  oldValue: unknown;
}

export type Write = DataWrite | Finish;

/** The last object written that has a watch. A run of writes to it skips the `WeakMap`. */
const recent = { target: undefined as object | undefined, watch: undefined as Watch | undefined, isForgetting: false };

function forget(): void {
  recent.isForgetting = false;
  hub.unheard = recent.target = recent.watch = undefined;
}

/** What we remember lasts for one microtask, so it delays no garbage collection. */
function forgetSoon(): void {
  recent.isForgetting = true;
  soon(forget);
}

function isKnownAsData(target: object, key: unknown): boolean {
  for (let follower = hub.follower; follower; follower = follower.next)
    if (follower.holdsData?.(target, key)) return true;
  return false;
}

function startUnwatched(target: object, key: unknown, site: Site, access: Access, value: unknown): Write | undefined {
  if (hub.wide !== 0) {
    if (typeof access === "function" && !hub.guards && isKnownAsData(target, key)) {
      const oldValue = attempt(access, target as never);
      if (oldValue !== undefined) return { target, key, route: undefined, site, read: access, oldValue };
    }
    if (bus.members.size !== 0 || isFollowed(target)) return begin(target, key, site, access, value);
  }
  hub.unheard = target;
  if (!recent.isForgetting) forgetSoon();
  return undefined;
}

const routeTo = (watch: Watch, key: unknown) => (watch.lastRoute = watch.routes?.get(key));

export function start(target: object, key: unknown, site: Site, access: Access, value: unknown): Write | undefined {
  let { watch } = recent;
  if (target !== recent.target || watch === undefined) {
    watch = watches.get(target);
    if (watch === undefined) return startUnwatched(target, key, site, access, value);
    recent.target = target;
    recent.watch = watch;
    if (!recent.isForgetting) forgetSoon();
  }
  if (typeof access === "function") {
    let route = watch.lastRoute;
    if (route === undefined || route.key !== key) route = routeTo(watch, key);
    if (route !== undefined && route.version === hub.version) {
      // Each key and file has its own reader, so this load stays fast however many shapes the program has.
      // Going through `attempt`, here and in `finish`, would cost a write 5%.
      let oldValue;
      try {
        oldValue = access(target as never);
      } catch {
        // Uncompiled code has put a throwing getter here.
      }
      if (oldValue !== undefined) return { target, key, route, site, read: access, oldValue };
    }
  }
  return begin(target, key, site, access, value);
}

export function finish(write: Write, assigned: unknown): void {
  if (typeof write === "function") return write(assigned);
  const { target, key, route, site, read, oldValue } = write;
  // Read again: sloppy code ignores a refused store.
  let value;
  try {
    value = read(target as never);
  } catch {
    // A getter that throws gives `undefined`.
  }
  // `Object.is` is a call; the comparison settles nearly every case without it.
  const isSame =
    value === oldValue ? value !== 0 || Object.is(value, oldValue) : value !== value && oldValue !== oldValue;
  if (isSame) return;
  const change = { type: "update" as const, target, key, value, oldValue, site };
  if (route === undefined) publish(change, key, true);
  else deliver(route, change, route.version);
}
