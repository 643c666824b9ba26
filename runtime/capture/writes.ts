// The hot path of a compiled write. Anything that it is not sure of goes to properties.ts.
import { isFollowed } from "../delivery/publish.ts";
import { deliver } from "../delivery/queue.ts";
import { soon } from "../state/host.ts";
import { hub as sharedHub, type Route } from "../state/hub.ts";
import type { Finish, Reader } from "./accessors.ts";
import { begin, type Access } from "./properties.ts";

// V8 folds a module's own constants into optimised code, but loads an import each time.
const hub = sharedHub;
const { watches, bus } = hub;

/** A write to an own data property whose audience is known. */
interface RoutedWrite {
  target: object;
  route: Route;
  site: string | undefined;
  read: Reader;
  oldValue: unknown;
}

export type Write = RoutedWrite | Finish;

let isForgetting = false;

function forget(): void {
  isForgetting = false;
  hub.unheard = undefined;
}

function startUnwatched(target: object, key: unknown, site: string | undefined, access: Access, value: unknown) {
  if (hub.wide !== 0 && (bus.members.size !== 0 || isFollowed(target))) return begin(target, key, site, access, value);
  hub.unheard = target;
  // The reference lasts for one microtask, so it delays no garbage collection.
  if (!isForgetting) soon(forget);
  isForgetting = true;
  return undefined;
}

export function start(
  target: object,
  key: unknown,
  site: string | undefined,
  access: Access,
  value: unknown,
): Write | undefined {
  const watch = watches.get(target);
  if (watch === undefined) return startUnwatched(target, key, site, access, value);
  if (typeof access === "function") {
    let route = watch.lastRoute;
    if (route === undefined || route.key !== key) route = watch.lastRoute = watch.routes?.get(key);
    if (route !== undefined && route.version === hub.version) {
      // Each key and file has its own reader, so this load stays fast however many shapes the program has.
      let oldValue;
      try {
        oldValue = access(target as never);
      } catch {
        // Uncompiled code has put a throwing getter here.
      }
      if (oldValue !== undefined) return { target, route, site, read: access, oldValue };
    }
  }
  return begin(target, key, site, access, value);
}

export function finish(write: Write, assigned: unknown): void {
  if (typeof write === "function") return write(assigned);
  const { target, route, site, read, oldValue } = write;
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
  if (!isSame) deliver(route, { type: "update", target, key: route.key, value, oldValue, site }, route.version);
}
