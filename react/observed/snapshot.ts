// React and `useMemo` compare by identity, so they miss a mutation. A snapshot gives the same contents a new identity.
import { hasEntries, isArray, isDate, isObject, isPlain, type Method } from "../../runtime/state/values.ts";

/** Whether it is a built-in whose methods change it in place: an array, a map, a set or a date. */
export const isCollection = (value: unknown): value is object =>
  isObject(value) && (isArray(value) || hasEntries(value) || isDate(value));

const originals = new WeakMap<object, object>();
const forwarders = new WeakMap<Method, Method>();

/** Matches the source of a function that may use `this`. Hermes shows `[bytecode]` in place of any source. */
const MAY_USE_THIS = /^(?!class\b).*(\bthis\b|\[bytecode])/s;

/**
 * A component may call `snapshot.increment()`, which would change the copy and not the observed object. So a function
 * that uses `this` is wrapped, to run on the original. Any other value is returned as it is.
 */
function forwarding(value: unknown): unknown {
  if (typeof value !== "function" || !MAY_USE_THIS.test(Function.prototype.toString.call(value))) return value;
  const method = value as Method;
  if (!forwarders.has(method)) {
    const apply = (_: Method, self: object, args: unknown[]) =>
      Reflect.apply(method, originals.get(self) ?? self, args);
    forwarders.set(method, new Proxy(method, { apply }));
  }
  return forwarders.get(method);
}

function copyPlain(value: object): object {
  const copy: Record<PropertyKey, unknown> = { ...value };
  Object.setPrototypeOf(copy, Object.getPrototypeOf(value) as object | null);
  for (const key of Reflect.ownKeys(copy)) if (typeof copy[key] === "function") copy[key] = forwarding(copy[key]);
  originals.set(copy, value);
  return copy;
}

/** A copy of an instance would lose its private fields, so this forwards to the real one. */
function viewOf(instance: object): object {
  const view = new Proxy(instance, {
    get(target, key) {
      const member = Reflect.get(target, key) as unknown;
      if (typeof member !== "function" || key === "constructor") return member;
      const own = Object.getOwnPropertyDescriptor(target, key);
      // A Proxy may not misreport a frozen property.
      return own ? (own.configurable ? forwarding(member) : member) : member.bind(target);
    },
    set(_, key) {
      throw new TypeError(`onwrite: set "${String(key)}" on the observed object, not on what useObserved() returned`);
    },
  });
  originals.set(view, instance);
  return view;
}

export function snapshotOf(value: object): object {
  if (isArray(value)) return value.slice();
  const prototype = Object.getPrototypeOf(value) as unknown;
  if (prototype === Map.prototype) return new Map(value as Map<unknown, unknown>);
  if (prototype === Set.prototype) return new Set(value as Set<unknown>);
  if (prototype === Date.prototype) return new Date(value as Date);
  return isPlain(value) ? copyPlain(value) : viewOf(value);
}

/** Whether `copy` still has the contents of `value`. Only arrays and plain objects are compared; others give false. */
export function isStillSnapshotOf(copy: unknown, value: unknown): boolean {
  if (Object.is(copy, value)) return true;
  if (!isObject(copy) || !isObject(value) || !(isArray(value) || isPlain(value))) return false;
  const keys = Object.keys(value);
  const isSame = (key: string) =>
    [Reflect.get(value, key), forwarding(Reflect.get(value, key))].some((held) =>
      Object.is(held, Reflect.get(copy, key)),
    );
  return keys.length === Object.keys(copy).length && keys.every(isSame);
}
