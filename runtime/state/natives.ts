// Reads maps, sets, dates and typed arrays. A subclass may override `get` or `size`, so these call the built-in
// methods.
import { apply, attempt, descriptorOf, getPrototypeOf, isMap, type Method } from "./values.ts";

const methodsOf = (prototype: Map<unknown, unknown> | Set<unknown>) => ({
  has: prototype.has,
  forEach: prototype.forEach as Method,
  size: descriptorOf(prototype, "size")!.get as () => number,
});
const MAP = /* @__PURE__ */ methodsOf(Map.prototype);
const SET = /* @__PURE__ */ methodsOf(Set.prototype);
const { get } = Map.prototype;
const { getTime } = Date.prototype;

const methodsFor = (collection: object) => (isMap(collection) ? MAP : SET);

export const sizeOf = (collection: object): number => apply(methodsFor(collection).size, collection, []);

export const hasEntry = (collection: object, key: unknown): boolean =>
  apply(methodsFor(collection).has, collection, [key]);

/** What a map holds under a key; for a set, the member. */
export const entryOf = (collection: object, key: unknown): unknown =>
  isMap(collection) ? apply(get, collection, [key]) : hasEntry(collection, key) ? key : undefined;

export const forEachEntry = (collection: object, visit: (value: unknown, key: unknown) => void): unknown =>
  apply(methodsFor(collection).forEach, collection, [visit]);

/** A date's milliseconds; nothing for any other object. */
export const timeOf = (date: object): number | undefined => attempt((target) => apply(getTime, target, []), date);

export const typedProperty = (view: object, key: PropertyKey): unknown =>
  Reflect.get(getPrototypeOf(Int8Array.prototype), key, view);

/** A typed array's length. It throws for any other object. */
export const typedLength = (view: object): number => typedProperty(view, "length") as number;
