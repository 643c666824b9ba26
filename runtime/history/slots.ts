// An object's properties and the entries of a map or set are both values under keys, in an order. Undo treats them alike.
import { mutateEntries } from "../capture/collections.ts";
import { writeAndReport } from "../capture/reflection.ts";
import { entryOf, forEachEntry } from "../state/natives.ts";
import { apply, descriptorOf, isMap, toIndex, type MaybeDescriptor, type Method } from "../state/values.ts";
import type { KeyOrder } from "./key-order.ts";

export interface Slots {
  /** The keys that are kept in the order of insertion. That leaves out an object's indexes. */
  keys(target: object): unknown[];
  /** Stores a value, or without one removes the key. It runs no setter, and is reported. Returns whether it worked. */
  write(target: object, key: unknown, state: MaybeDescriptor): boolean;
  /** Makes the key the last one, with no record. */
  moveToEnd(target: object, key: unknown): void;
  orders: WeakMap<object, KeyOrder>;
}

export const PROPERTIES: Slots = {
  keys: (target) => Reflect.ownKeys(target).filter((key) => typeof toIndex(key) !== "number"),
  write: (target, key, state) =>
    !!writeAndReport(target, key, undefined, "own", state, () =>
      state ? Reflect.defineProperty(target, key as string, state) : Reflect.deleteProperty(target, key as string),
    ),
  moveToEnd(target, key) {
    const state = descriptorOf(target, key as string)!;
    if (Object.isExtensible(target) && Reflect.deleteProperty(target, key as string))
      Object.defineProperty(target, key as string, state);
  },
  orders: /* @__PURE__ */ new WeakMap(),
};

/** A subclass may override these, and an undo must not run its code. */
function builtIns(target: object): { put: Method; remove: Method } {
  const prototype = isMap(target) ? Map.prototype : Set.prototype;
  return { put: ("set" in prototype ? prototype.set : prototype.add) as Method, remove: prototype.delete };
}

export const ENTRIES: Slots = {
  keys(target) {
    const keys: unknown[] = [];
    forEachEntry(target, (_, key) => keys.push(key));
    return keys;
  },
  write(target, key, state) {
    const { put, remove } = builtIns(target);
    mutateEntries(state ? "set" : "delete", state ? put : remove, target, [key, state?.value], undefined);
    return true;
  },
  moveToEnd(target, key) {
    const { put, remove } = builtIns(target);
    const value = entryOf(target, key);
    apply(remove, target, [key]);
    apply(put, target, [key, value]);
  },
  orders: /* @__PURE__ */ new WeakMap(),
};
