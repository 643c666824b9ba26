// What compiled code imports. Published libraries contain calls to these, so their meaning can never change.
//
// In an import cycle, compiled code can run before this module has. Hence `var` and function declarations:
// `listening` is then undefined, and every write takes its native branch.
import { reportingCaller, type Caller } from "./calls.ts";
import { deliver } from "./delivery.ts";
import { hub, watches, type Subscription } from "./hub.ts";
import { begin, type Access, type Finish, type Reader } from "./properties.ts";

export { toKey } from "./reflection.ts";

/** A bit for each group of keys that somebody listens to; zero while nobody listens. */
// eslint-disable-next-line no-var
export var listening: number = hub.gate;
hub.gateMirrors.push((gate) => (listening = gate));
hub.hasSource = true;

/** A write to an own data property whose audience is known. */
interface RoutedWrite {
  target: object;
  key: unknown;
  site: string | undefined;
  read: Reader;
  oldValue: unknown;
  listeners: Subscription[];
}

/** Called just before a store. `value` is given where the key may be an array's `length`. */
export function before(
  target: object,
  key: unknown,
  site: string | undefined,
  access: Access,
  value?: unknown,
): RoutedWrite | Finish | undefined {
  const watch = watches.get(target);
  if (watch === undefined) return hub.wide === 0 ? undefined : begin(target, key, site, access, value);
  if (typeof access == "function") {
    let route = watch.lastRoute;
    if (route?.key !== key) route = watch.lastRoute = watch.routes?.get(key);
    if (route?.version === hub.version) {
      // Each key and file has its own reader, so this load stays fast however many shapes the program has.
      let oldValue;
      try {
        oldValue = access(target as never);
      } catch {
        // Uncompiled code has put a throwing getter here.
      }
      if (oldValue !== undefined) return { target, key, site, read: access, oldValue, listeners: route.listeners };
    }
  }
  return begin(target, key, site, access, value);
}

/** Called with what `before` returned and the result of the store, which it passes on. */
export function emit<Result>(write: RoutedWrite | Finish | undefined, result: Result): Result {
  if (write === undefined) return result;
  if (typeof write == "function") write(result);
  else {
    const { target, key, site, read, oldValue } = write;
    // Read again: sloppy code ignores a refused store.
    let value;
    try {
      value = read(target as never);
    } catch {
      // A getter that throws gives `undefined`.
    }
    if (!Object.is(value, oldValue)) deliver(write.listeners, { type: "update", target, key, value, oldValue, site });
  }
  return result;
}

type Store = (target: unknown, value: unknown, key: unknown) => unknown;

// eslint-disable-next-line no-var
var Slot: (new (target: unknown, store: Store, key: unknown) => object) | undefined;

/** Stands in for a target of destructuring or of a loop: assigning its `value` runs `store`. */
export function slot(target: unknown, key: unknown, store: Store): object {
  Slot ??= class {
    #target;
    #store;
    #key;
    constructor(target: unknown, store: Store, key: unknown) {
      this.#target = target;
      this.#store = store;
      this.#key = key;
    }
    set value(value: unknown) {
      this.#store(this.#target, value, this.#key);
    }
  };
  return new Slot(target, store, key);
}

function notCallable(callee: string): Caller {
  return function fail() {
    const error = new TypeError(`${callee} is not a function`);
    (Error as { captureStackTrace?: (error: Error, top: unknown) => void }).captureStackTrace?.(error, fail);
    throw error;
  };
}

/**
 * Picks the function that makes a call which may mutate: `caller(method, receiver, "a.push")(method, receiver, args, site)`.
 * It returns before the call starts, so the program's own methods get no extra stack frame.
 */
export function caller(method: unknown, receiver: unknown, callee: string): Caller {
  if (typeof method != "function") return notCallable(callee);
  return listening ? reportingCaller(method as () => unknown, receiver, callee) : Reflect.apply;
}
