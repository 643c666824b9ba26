// Helpers that inspect the program's values. Observing must not run the program's code, so they call no getter. They
// also avoid a Proxy's traps, on hosts that can tell a Proxy from another object.
import { typeTests } from "./host.ts";
import { shared } from "./shared.ts";

export type Site = string | undefined;
/** A property's descriptor, or `undefined` if the object lacks the property. */
export type MaybeDescriptor = PropertyDescriptor | undefined;
export type Method = (...args: unknown[]) => unknown;

export const { getOwnPropertyDescriptor: descriptorOf, getPrototypeOf, is } = Object;
export const { apply } = Reflect;
export const { isArray } = Array;
export const { isView } = ArrayBuffer;

export const isObject = (value: unknown): value is object =>
  typeof value === "object" ? value !== null : typeof value === "function";

/** Whether looking at it would run traps. Where the host cannot tell, the answer is no. */
export const isProxy = (value: unknown): boolean => !!(shared.isProxy ?? typeTests?.isProxy)?.(value);

/** An own data property's value. It never runs a getter. */
export const peek = (target: object, key: PropertyKey): unknown => descriptorOf(target, key)?.value;

/** As `target[key] = value`, but it runs no inherited setter, such as that of `__proto__`. */
export const defineValue = (target: object, key: PropertyKey, value: unknown): boolean =>
  Reflect.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });

/** An array index as a number, any other property key as a string or symbol. */
export function toIndex(key: unknown): PropertyKey {
  if (typeof key === "number" && key >>> 0 === key && key < 2 ** 32 - 1) return key >>> 0;
  if (typeof key === "symbol") return key;
  const name = `${key as string}`;
  // A quick way out for most names: an index starts with a digit, and the digits' character codes are below 58.
  return name.charCodeAt(0) < 58 && `${+name >>> 0}` === name && +name < 2 ** 32 - 1 ? +name : name;
}

/** The key as a record shows it: only arrays have numeric keys. */
export const recordKey = (target: object, key: PropertyKey): PropertyKey =>
  typeof key === "number" && !isArray(target) && !isView(target) ? `${key}` : key;

/** Runs `read`, and gives `undefined` if it throws. */
export function attempt<Input, Output>(read: (input: Input) => Output, input: Input): Output | undefined {
  try {
    return read(input);
  } catch {
    return undefined;
  }
}

// `instanceof Map` is false for a map from an iframe. So we call the built-in `has` on the value, which throws unless
// it is a real map or set. Throwing is slow, so objects with no `Symbol.toStringTag` are ruled out first.
const hasBrand = (prototype: { has(key: unknown): boolean }) => {
  const { has } = prototype;
  const check = (value: object) => Symbol.toStringTag in value && apply(has, value, [value]) !== undefined;
  return (value: object) => !isProxy(value) && !!attempt(check, value);
};

export const isMap = (typeTests?.isMap ?? hasBrand(Map.prototype)) as (value: object) => value is Map<unknown, unknown>;
export const isSet = (typeTests?.isSet ?? hasBrand(Set.prototype)) as (value: object) => value is Set<unknown>;

export const isDate = (value: unknown): value is Date =>
  typeof value === "object" && (typeTests?.isDate(value) ?? (!isProxy(value) && value instanceof Date));

export const hasEntries = (value: object): value is Map<unknown, unknown> | Set<unknown> =>
  isMap(value) || isSet(value);

/** Whether its prototype is some realm's `Object.prototype`, or it has none. */
export const isPlain = (value: object): boolean => !getPrototypeOf(getPrototypeOf(value) ?? Object.prototype);

/** The key of a channel. `"0"` and `0` are one property, and so one channel, but two keys of a map or set. */
export const channelKey = (target: object | undefined, key: unknown): unknown =>
  isObject(key) || (target && hasEntries(target)) ? key : toIndex(key);

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  isObject(value) && typeof (value as { then?: unknown }).then === "function";
