// Follows a JSON Pointer (RFC 6901) through live objects. A pointer may come from an untrusted peer, so it may reach
// only what `JSON.stringify` would show: never a prototype, a function, a hidden property or an array's `length`.
import { descriptorOf, is, isArray, isObject, isPlain } from "../state/values.ts";
import { keysOfPath, type Json } from "../streams/json-edits.ts";

/** A key of an object, which need not be there. An array's key is a number. */
export interface Place {
  holder: Json;
  key: string | number;
  exists: boolean;
  /** True if the holder has a `toJSON` method. Such a key can be assigned, but not added or removed. */
  isFixed: boolean;
}

/** A fault of the operation, rather than an error of a guard or a setter. */
export class BadOperation extends Error {}

/** For an untrusted text in an error message: escaped, and cut short. */
export const quote = (text: string): string => JSON.stringify(text.length > 100 ? `${text.slice(0, 100)}…` : text);

export function parsePointer(pointer: unknown, name: string): string[] {
  if (typeof pointer !== "string") throw new BadOperation(`it has no "${name}"`);
  if (/^[^/]|~(?![01])/.test(pointer)) throw new BadOperation(`its "${name}" is no JSON Pointer`);
  const keys = keysOfPath(pointer);
  if (keys.includes("__proto__")) throw new BadOperation(`its "${name}" leads to a prototype`);
  return keys;
}

function placeInArray(array: unknown[], key: string): Place {
  if (!/^(-|0|[1-9]\d*)$/.test(key)) throw new BadOperation(`${quote(key)} is no array index`);
  const index = key === "-" ? array.length : +key;
  if (index > array.length) throw new BadOperation(`the index ${quote(key)} is past the end of the array`);
  return { holder: array as unknown as Json, key: index, exists: index < array.length, isFixed: false };
}

function placeIn(value: unknown, key: string): Place {
  if (typeof value !== "object" || !value) throw new BadOperation(`there is no object to hold ${quote(key)}`);
  const holder = value as Json;
  if (typeof holder.toJSON === "function") {
    const json: unknown = holder.toJSON();
    if (!isObject(json) || !descriptorOf(json, key)?.enumerable || !is((json as Json)[key], holder[key]))
      throw new BadOperation(`${quote(key)} is below a toJSON method, and is no property of that object`);
    return { holder, key, exists: true, isFixed: true };
  }
  if (isArray(value)) return placeInArray(value, key);
  const own = descriptorOf(holder, key);
  const exists = !!own?.enumerable && typeof own.value !== "function";
  // Data may have a key named "constructor" or "valueOf". It may not replace a class's method.
  const isHidden = own ? !exists : key in holder && !(key in Object.prototype && isPlain(holder));
  if (isHidden) throw new BadOperation(`${quote(key)} is a method, or a property that JSON does not show`);
  return { holder, key, exists, isFixed: false };
}

export function valueIn({ holder, key, exists }: Place): unknown {
  if (!exists) throw new BadOperation(`there is no ${quote(`${key}`)}`);
  return holder[key];
}

/** `keys` is not empty. */
export const findPlace = (root: object, keys: string[]): Place =>
  placeIn(findValue(root, keys.slice(0, -1)), keys.at(-1)!);

export const findValue = (root: object, keys: string[]): unknown =>
  keys.reduce<unknown>((value, key) => valueIn(placeIn(value, key)), root);
