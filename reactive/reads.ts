// What each kind of read depends on. It runs no getter and no trap.
import { inherited } from "../runtime/capture/properties.ts";
import { typeTests } from "../runtime/state/host.ts";
import { forEachEntry } from "../runtime/state/natives.ts";
import { FLATTENS, type ReadKind } from "../runtime/state/read-kinds.ts";
import {
  apply,
  attempt,
  descriptorOf,
  getPrototypeOf,
  hasEntries,
  isArray,
  isMap,
  isObject,
  isProxy,
  isView,
  peek,
  toIndex,
  type Method,
} from "../runtime/state/values.ts";
import { cellFor, findCell, KEYS, readAll, readCell, type Cell } from "./cells.ts";
import { ComputedValue } from "./computed.ts";

const isDate = (value: unknown): value is Date =>
  typeof value === "object" && (typeTests?.isDate(value) ?? (!isProxy(value) && value instanceof Date));

/** The prototype, if the program may write to it. */
function ownPrototype(target: object): object | undefined {
  const prototype = isProxy(target) ? null : (getPrototypeOf(target) as object | null);
  return prototype && prototype !== Object.prototype && prototype !== Array.prototype ? prototype : undefined;
}

function builtInOf(target: object): object | undefined {
  if (isArray(target)) return Array.prototype;
  if (isView(target)) return Int8Array.prototype;
  if (hasEntries(target)) return isMap(target) ? Map.prototype : Set.prototype;
  return isDate(target) ? Date.prototype : undefined;
}

/** What else a read of this key depends on, until the key changes. */
function moreFor(target: object, cell: Cell): (() => void) | null {
  const key = cell.key as PropertyKey;
  // A module namespace throws for an export that is not yet initialised.
  const own = isProxy(target) ? undefined : attempt((object) => descriptorOf(object, key), target);
  cell.isData = own?.writable !== undefined;
  // A date is also read by `<` and `-`, which we do not see.
  if (own) return isDate(own.value) ? () => readAll(own.value as Date) : null;
  const builtIn = builtInOf(target);
  if (builtIn && key in builtIn) {
    if (key === "size" || key === "length" || key === "constructor") return null;
    return isArray(target) && FLATTENS.test(String(key)) ? () => readBelow(target, isArray) : () => readAll(target);
  }
  const prototype = (key as string)[0] === "#" ? undefined : ownPrototype(target);
  return prototype ? () => readKey(prototype, key) : null;
}

/** The cell for a key that has none yet under this spelling; nothing if the read needs none of its own. */
function firstCell(target: object, key: unknown): Cell | undefined {
  // Converting an object to a key would run its code.
  if (isObject(key)) return void readAll(target);
  return key === "value" && ComputedValue.isOne(target) ? undefined : cellFor(target, toIndex(key));
}

export function readKey(target: unknown, key: unknown): void {
  if (!isObject(target)) return;
  const cell = findCell(target, key) ?? firstCell(target, key);
  if (cell === undefined) return;
  readCell(cell);
  if (cell.more === null) return;
  cell.more ??= moreFor(target, cell);
  cell.more?.();
}

const { flatMap } = Array.prototype;

/** The built-in `flatMap` also reads each array that its callback returns. No other function is given a stand-in. */
function flatMapperFor(target: unknown, callback: unknown): unknown {
  if (typeof callback !== "function" || !isObject(target) || isProxy(target)) return callback;
  if ((descriptorOf(target, "flatMap") ?? inherited(target, "flatMap", false))?.value !== flatMap) return callback;
  return function (this: unknown, ...args: unknown[]) {
    const result = apply(callback as Method, this, args);
    if (isObject(result) && (isProxy(result) || isArray(result))) readAll(result);
    return result;
  };
}

/** For `get`, `has`, `hasOwnProperty` and `flatMap`. Returns what to pass as their first argument. */
export function readEntry(target: unknown, method: string, argument: unknown): unknown {
  if (method === "hasOwnProperty") readKey(target, argument);
  else if (method !== "flatMap" && isObject(target) && hasEntries(target)) readCell(cellFor(target, argument));
  else readKey(target, method);
  return method === "flatMap" ? flatMapperFor(target, argument) : argument;
}

/** Depends on all of `root`, and of each object below it that `isFollowed` accepts. */
function readBelow(root: object, isFollowed: (value: unknown) => boolean): void {
  const objects = new Set([root]);
  const add = (value: unknown) => isFollowed(value) && objects.add(value as object);
  for (const object of objects) {
    readAll(object);
    if (isProxy(object) || isView(object)) continue;
    for (const key of Reflect.ownKeys(object)) add(peek(object, key));
    if (hasEntries(object)) forEachEntry(object, (value, key) => [value, key].forEach(add));
  }
}

export function readWhole(target: unknown, kind: Exclude<ReadKind, object | "replacer">): void {
  if (!isObject(target)) return;
  if (kind === "deep") readBelow(target, (value) => typeof value === "object" && !!value);
  else if (kind === "all") readAll(target);
  else
    for (let holder: object | undefined = target; holder; holder = ownPrototype(holder))
      readCell(cellFor(holder, KEYS));
}
