// Only a class's own code can read its private fields. So each compiled class hands us a function for each of them.
import { shared } from "./shared.ts";
import { getPrototypeOf, isProxy } from "./values.ts";

type Reader = (object: never) => unknown;

/**
 * `owner` is the class. Under coverage, or if another compiler has lowered the fields, it is a new instance instead.
 */
export function registerPrivateFields(owner: object, readers: Record<string, Reader>): void {
  const prototype = (typeof owner === "function" ? owner.prototype : getPrototypeOf(owner)) as object;
  const byPrototype = (shared.privateFields ??= new WeakMap());
  const known = byPrototype.get(prototype);
  if (known) for (const name in readers) known[name] ??= readers[name]!;
  else byPrototype.set(prototype, readers);
}

/** The readers of an object's private fields, by name. If a base class has an `#id` too, that one is `#id'`. */
export function privateReaders(object: object): Map<string, Reader> | undefined {
  const byPrototype = shared.privateFields;
  let found: Map<string, Reader> | undefined;
  for (let holder = object; byPrototype && holder !== Object.prototype && !isProxy(holder);) {
    holder = getPrototypeOf(holder) ?? Object.prototype;
    const readers = byPrototype.get(holder);
    for (const name in readers) {
      let key = name;
      while (found?.has(key)) key += "'";
      (found ??= new Map()).set(key, readers[name]!);
    }
  }
  return found;
}
