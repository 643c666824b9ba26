// Checks the arguments of the public functions.
import { hasEntry } from "./natives.ts";
import type { Options } from "./types.ts";
import { hasEntries, isArray, isObject, isPlain } from "./values.ts";

/** Throws unless `isMet`. `expected` completes "expected …". */
export function checkArgument(isMet: unknown, expected: string, actual: unknown): asserts isMet {
  if (!isMet) throw new TypeError(`onwrite: expected ${expected}, got ${actual === null ? "null" : typeof actual}`);
}

export function checkTarget(target: unknown): asserts target is object {
  checkArgument(isObject(target), "an object to observe", target);
}

export const isKey = (value: unknown): value is PropertyKey =>
  typeof value === "string" || typeof value === "number" || typeof value === "symbol";

export const isOption = (name: string): boolean =>
  /^(deep|ignore|once|signal|limit|onError|weak|priority|debounce|inverse|from)$/.test(name);

/**
 * In `changes(map, x)`, an object `x` could be the options or a key of the map. It counts as the options if it is
 * plain, has only the names of options, and is not in the map.
 */
export function isOptions(target: object, argument: unknown): boolean {
  if (!isObject(argument) || !hasEntries(target)) return isObject(argument);
  return !hasEntry(target, argument) && isPlain(argument) && Object.keys(argument).every(isOption);
}

export function checkOptions(options: Options): void {
  checkArgument(options && typeof options === "object", "an options object", options);
  const { signal, onError, priority = 0 } = options;
  checkArgument(typeof priority === "number" && !Number.isNaN(priority), "a number as priority", priority);
  checkArgument(!onError || typeof onError === "function", "a function as onError", onError);
  checkArgument(!signal || signal.addEventListener, "an AbortSignal as signal", signal);
}

export function checkDebounce(debounce: number | undefined): void {
  const isValid = debounce === undefined || (Number.isFinite(debounce) && debounce >= 0);
  checkArgument(isValid, "milliseconds, 0 or more, as debounce", debounce);
}

/** The keys to subscribe to. Only a map or a set can have a key that is no property name. */
export function keysOf(target: object, key: unknown): unknown[] {
  const keys = isArray(key) ? (key as unknown[]) : [key];
  for (const each of keys) checkArgument(isKey(each) || hasEntries(target), "a string, number or symbol as key", each);
  return keys;
}
