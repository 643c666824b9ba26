// Slots are the places where an object keeps values under keys. Undo treats its properties, its items and the entries
// of a map or set alike, and this file has what differs between them.
import { isAccessor } from "../capture/accessors.ts";
import { mutateEntries } from "../capture/collections.ts";
import { writeAndReport } from "../capture/reflection.ts";
import { entryOf, forEachEntry } from "../state/natives.ts";
import { apply, descriptorOf, isMap, toIndex, type MaybeDescriptor, type Method } from "../state/values.ts";
import { KeyOrders } from "./key-order.ts";

/**
 * What a slot holds: a descriptor, or nothing if the key is absent. A bare `{ value }` says that only the value has
 * changed, and that the property's attributes are to be left as they are.
 */
export type State = MaybeDescriptor;

export interface Slots {
  /** A map's entry, a property and a private field can have the same key, so each kind has a table of its own. */
  table: "properties" | "items" | "entries" | "internals";
  /** Gives a slot this state, and returns whether it could. It runs no setter of the program, and is reported. */
  write(target: object, key: unknown, state: State): boolean;
  /** For slots that are kept in the order of insertion. */
  orders?: KeyOrders;
  /** A setter ran and made no write that was seen. It may have changed nothing, so it makes no step. */
  isDoubtful?: boolean;
}

export type OrderedSlots = Slots & { orders: KeyOrders };

export const isBareValue = (state: State): boolean => !!state && state.enumerable === undefined;

export const dataProperty = (value: unknown) => ({ value, writable: true, enumerable: true, configurable: true });

function writeProperty(target: object, key: unknown, state: State): boolean {
  const name = key as string;
  if (isBareValue(state)) {
    const { value } = state!;
    const own = descriptorOf(target, name);
    // Uncompiled code has made it an accessor. As with any setter, what that wrote has records of its own.
    if (isAccessor(own)) return true;
    if (own) return !!writeAndReport(target, key, undefined, "set", value, () => Reflect.set(target, name, value));
    state = dataProperty(value);
  }
  return !!writeAndReport(target, key, undefined, "own", state, () =>
    state ? Reflect.defineProperty(target, name, state) : Reflect.deleteProperty(target, name),
  );
}

export const ITEMS: Slots = { table: "items", write: writeProperty };

export const PROPERTIES: OrderedSlots = {
  table: "properties",
  write: writeProperty,
  orders: /* @__PURE__ */ new KeyOrders({
    // Indexes are always in numeric order.
    keys: (target) => Reflect.ownKeys(target).filter((key) => typeof toIndex(key) !== "number"),
    moveToEnd(target, key) {
      const state = descriptorOf(target, key as string)!;
      if (Object.isExtensible(target) && Reflect.deleteProperty(target, key as string))
        Object.defineProperty(target, key as string, state);
    },
  }),
};

/** A subclass may override these, and an undo must not run its code. */
function builtIns(target: object): { put: Method; remove: Method } {
  const prototype = isMap(target) ? Map.prototype : Set.prototype;
  return { put: ("set" in prototype ? prototype.set : prototype.add) as Method, remove: prototype.delete };
}

export const ENTRIES: OrderedSlots = {
  table: "entries",
  write(target, key, state) {
    const { put, remove } = builtIns(target);
    mutateEntries(state ? "set" : "delete", state ? put : remove, target, [key, state?.value], undefined);
    return true;
  },
  orders: /* @__PURE__ */ new KeyOrders({
    keys(target) {
      const keys: unknown[] = [];
      forEachEntry(target, (_, key) => keys.push(key));
      return keys;
    },
    moveToEnd(target, key) {
      const { put, remove } = builtIns(target);
      const value = entryOf(target, key);
      apply(remove, target, [key]);
      apply(put, target, [key, value]);
    },
  }),
};
