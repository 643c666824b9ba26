// What is below an object. This runs no getter.
import { isKey } from "../state/arguments.ts";
import { entryOf, forEachEntry, hasEntry, sizeOf } from "../state/natives.ts";
import { privateReaders } from "../state/private-fields.ts";
import { attempt, descriptorOf, hasEntries, isArray, isView, peek, toIndex } from "../state/values.ts";

const { getOwnPropertyNames, getOwnPropertySymbols } = Object;

/** An entry of a map or set, or else the value of an own data property or a private field. */
export function valueAt(object: object, key: unknown): unknown {
  if (hasEntries(object) && hasEntry(object, key)) return entryOf(object, key);
  if (!isKey(key)) return undefined;
  const own = descriptorOf(object, key);
  const read = !own && typeof key === "string" && key[0] === "#" && privateReaders(object)?.get(key);
  return read ? attempt(read, object as never) : own?.value;
}

type Visit = (value: unknown, key: unknown) => unknown;

/** Visits all that `object` holds, and returns how many items, entries or properties it has. */
export function forEachValue(object: object, visit: Visit): number {
  // Reading a field throws while its class's constructor has not got that far.
  if (!isView(object)) privateReaders(object)?.forEach((read, name) => visit(attempt(read, object as never), name));
  return forEachPublicValue(object, visit);
}

/** The same without private fields, which only the code of the object's class can reach. */
export function forEachPublicValue(object: object, visit: Visit): number {
  if (isView(object)) return 0;
  const names = getOwnPropertyNames(object);
  const symbols = getOwnPropertySymbols(object);
  for (let index = 0; index < symbols.length; index++) visit(peek(object, symbols[index]!), symbols[index]);
  if (isArray(object)) {
    // Indexes are listed first, then `length`. If `length` is at this position, there is no hole and no name to parse.
    const dense = names[object.length] === "length" ? object.length : 0;
    for (let index = 0; index < names.length; index++) {
      const key = index < dense ? index : toIndex(names[index]);
      visit(peek(object, key), key);
    }
    return object.length;
  }
  for (let index = 0; index < names.length; index++) visit(peek(object, names[index]!), names[index]);
  if (!hasEntries(object)) return names.length;
  forEachEntry(object, visit);
  return sizeOf(object);
}
