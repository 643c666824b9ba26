// What each kind of read depends on. It runs no getter and no trap.
import { findDescriptor } from "../runtime/capture/properties.ts";
import { FLATTENS } from "../runtime/state/read-kinds.ts";
import {
  apply,
  attempt,
  descriptorOf,
  getPrototypeOf,
  hasEntries,
  isArray,
  isDate,
  isMap,
  isObject,
  isProxy,
  isView,
  peek,
  toIndex,
  type Method,
} from "../runtime/state/values.ts";
import { objectsBelow } from "./below.ts";
import { ComputedValue } from "./computed.ts";
import { current } from "./graph.ts";
import { entrySourceFor, findSource, IS_DATA, KEYS, readAll, readSource, sourceFor, type Source } from "./sources.ts";

/** React's refs, which are not state. */
export const refs = new WeakSet<object>();

/** The prototype, if the program may write to it. */
function writablePrototype(target: object): object | undefined {
  const prototype = isProxy(target) ? null : (getPrototypeOf(target) as object | null);
  return prototype && prototype !== Object.prototype && prototype !== Array.prototype ? prototype : undefined;
}

export function builtInPrototypeOf(target: object): object | undefined {
  if (isArray(target)) return Array.prototype;
  if (isView(target)) return Int8Array.prototype;
  if (hasEntries(target)) return isMap(target) ? Map.prototype : Set.prototype;
  return isDate(target) ? Date.prototype : undefined;
}

/**
 * Some reads depend on more than their key. `list.map` depends on all items, and an inherited property on the
 * prototype's key too. Returns the function that tracks the rest, or `null`. The source caches it until the key
 * changes.
 */
function impliedReadOf(target: object, source: Source): (() => void) | null {
  const key = source.key as PropertyKey;
  // A module namespace throws for an export that is not yet initialised.
  const own = isProxy(target) ? undefined : attempt((object) => descriptorOf(object, key), target);
  if (own?.writable !== undefined) source.flags |= IS_DATA;
  // A date is also read by `<` and `-`, which we do not see.
  if (own) return isDate(own.value) ? () => readAll(own.value as Date) : null;
  const builtIn = builtInPrototypeOf(target);
  if (builtIn && key in builtIn) {
    if (key === "size" || key === "length" || key === "constructor") return null;
    if (key === "keys" && hasEntries(target)) return () => readSource(sourceFor(target, KEYS));
    return isArray(target) && FLATTENS.test(String(key)) ? () => readBelow(target, isArray) : () => readAll(target);
  }
  const prototype = (key as string)[0] === "#" ? undefined : writablePrototype(target);
  return prototype ? () => readKey(prototype, key) : null;
}

/**
 * For a key that `findSource` did not find: it is new, or is `"0"` where the source is under `0`. Returns `undefined`
 * if the read needs no source of its own.
 */
function firstSource(target: object, key: unknown): Source | undefined {
  // Converting an object to a key would run its code.
  if (isObject(key)) return void readAll(target);
  if (key === "current" && refs.has(target)) return void current.render?.readRef?.(peek(target, key));
  return sourceFor(target, toIndex(key));
}

export function readKey(target: unknown, key: unknown): void {
  // In `log.push(x); if (log.length > 9) log.shift()`, the length only counts the function's own runs. It is no
  // dependency.
  if (!isObject(target) || (key === "length" && target === current.notes?.pushedTo)) return;
  // A computed value tracks its own readers.
  if (target === current.props || (key === "value" && ComputedValue.isComputed(target))) return;
  const source = findSource(target, key) ?? firstSource(target, key);
  if (source === undefined) return;
  readSource(source);
  if (source.readImplied === null) return;
  source.readImplied ??= impliedReadOf(target, source);
  source.readImplied?.();
}

/** The method that a call will run, if that can be told without running a getter or a trap. */
export function methodOf(target: unknown, name: unknown): unknown {
  if (!isObject(target) || isProxy(target) || isObject(name)) return undefined;
  return attempt((object) => findDescriptor(object, name as PropertyKey), target)?.value;
}

const { flatMap } = Array.prototype;

/** The built-in `flatMap` also reads each array that its callback returns. Only the built-in gets a wrapped callback. */
export function flatMapperFor(target: unknown, callback: unknown): unknown {
  if (typeof callback !== "function" || methodOf(target, "flatMap") !== flatMap) return callback;
  return function (this: unknown, ...args: unknown[]) {
    const result = apply(callback as Method, this, args);
    if (isObject(result) && (isProxy(result) || isArray(result))) readAll(result);
    return result;
  };
}

/** For a call of `get`, `has`, `getOrInsert` or `getOrInsertComputed`. */
export function readEntry(target: unknown, method: string, key: unknown): void {
  if (isObject(target) && hasEntries(target)) readSource(entrySourceFor(target, method === "has" ? "has" : "get", key));
  else readKey(target, method);
}

/** Depends on all of `root`, and of each object below it that `shouldEnter` accepts. */
export const readBelow = (root: object, shouldEnter?: (value: unknown) => value is object): void =>
  objectsBelow(root, shouldEnter).forEach(readAll);

export function readWhole(target: unknown, kind: "keys" | "all" | "deep"): void {
  if (!isObject(target) || (target === current.props && kind !== "deep")) return;
  if (kind === "deep") readBelow(target);
  else if (kind === "all") readAll(target);
  else
    for (let holder: object | undefined = target; holder; holder = writablePrototype(holder))
      readSource(sourceFor(holder, KEYS));
}
