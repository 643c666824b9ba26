// Turns a change record into an edit: what one write did to one object, with all that it takes to put that back.
import { isAccessor, readerOf, readGetter } from "../capture/accessors.ts";
import { mutateDate } from "../capture/collections.ts";
import { inheritedDescriptor, type PrivateAccess } from "../capture/properties.ts";
import { writeAndReport } from "../capture/reflection.ts";
import { entryOf, hasEntry, timeOf } from "../state/natives.ts";
import type { Change } from "../state/types.ts";
import {
  descriptorOf,
  hasEntries,
  is,
  isArray,
  isObject,
  isProxy,
  isView,
  type MaybeDescriptor,
  type Method,
  type Site,
} from "../state/values.ts";
import { warnOnce } from "../subscriptions/warning.ts";
import type { Before } from "./before-write.ts";
import { OLD_RELEASE, refuse, warnOfRefusal } from "./refusals.ts";
import { dataProperty, ENTRIES, ITEMS, PROPERTIES, type OrderedSlots, type Slots, type State } from "./slots.ts";

/** One slot went from the state `old` to the state `now`. */
export interface SlotEdit {
  slots: Slots;
  key: unknown;
  site: Site;
  old: State;
  now: State;
  /** If the key was deleted: the place that it had among the others. See key-order.ts. */
  rank: number | undefined;
  /** For an item: the array's length at the time. */
  length: number;
}

/** At `start` of an array or a typed array, `added` took the place of `removed`. */
export interface SpliceEdit {
  slots: undefined;
  site: Site;
  start: number;
  removed: unknown[];
  added: unknown[];
  /** The array's length afterwards. */
  length: number;
}

export type Edit = SlotEdit | SpliceEdit;

/** A typed array's items cannot move, so its length is of no interest. */
const lengthNow = (target: object) => (isArray(target) ? target.length : 0);

function slotEdit({ target, key, site }: Change<object>, slots: Slots, old: State, now: State): SlotEdit {
  return { slots, key, site, old, now, rank: undefined, length: lengthNow(target) };
}

function spliceEdit({ target, site }: Change<object>, start: number, removed: unknown[], added: unknown[]): SpliceEdit {
  return { slots: undefined, site, start, removed, added, length: lengthNow(target) };
}

const valueEdit = (change: Change<object>, slots: Slots) =>
  slotEdit(change, slots, { value: change.oldValue }, { value: change.value });

/** For a write that gave an own data property another value. Only the record of an item has a number as its key. */
export const storeEdit = (change: Change<object>): Edit =>
  valueEdit(change, typeof change.key === "number" ? ITEMS : PROPERTIES);

/** For state that is neither a property nor an entry, such as a private field. `write` gives it a value. */
const internal = (write: (value: unknown) => unknown): Slots => ({
  table: "internals",
  write: (_target, _key, state) => (write(state?.value), true),
});

/** For a write whose old state we cannot tell or cannot restore. Taking it back only calls `complain`. */
const lostEdit = (change: Change<object>, complain: () => unknown) =>
  slotEdit(change, internal(complain), undefined, {});

/** For an addition, a deletion or a definition. It also keeps the ranks of the object's keys up to date. */
function orderedEdit(change: Change<object>, slots: OrderedSlots, old: State, now: State, isForeseen: boolean): Edit {
  const { target, key, type, site } = change;
  const edit = slotEdit(change, slots, old, now);
  const order = slots.orders.get(target);
  if (type === "add") order?.add(key);
  if (type === "delete") edit.rank = order?.remove(key);
  if (type === "delete" && !order && !isForeseen)
    warnOnce(
      `an undo will put the key that was deleted${site ? ` at ${site}` : ""} back last: it was reported by emit(), or ${OLD_RELEASE}.`,
    );
  return edit;
}

function entryEdit(change: Change<object>, isForeseen: boolean): Edit {
  const { type, oldValue, value } = change;
  const old = type === "add" ? undefined : { value: oldValue };
  return orderedEdit(change, ENTRIES, old, type === "delete" ? undefined : { value }, isForeseen);
}

/** `list[i] = v` past the end is a splice that adds `v` and the holes before it. */
function appendEdit(change: Change<object>, oldLength: number): Edit {
  const added: unknown[] = Array(lengthNow(change.target) - oldLength);
  added[added.length - 1] = change.value;
  return spliceEdit(change, oldLength, [], added);
}

function privateEdit(change: Change<object>, before: Before | undefined): Edit {
  const { target, key } = change;
  const read = before?.access as PrivateAccess | undefined;
  const write = read?.write;
  if (!write) {
    warnOfRefusal(change, OLD_RELEASE);
    return lostEdit(change, () => refuse(change, OLD_RELEASE));
  }
  const slots = internal((value) =>
    writeAndReport(target, key, undefined, read, value, () => void write(target as never, value)),
  );
  return { ...valueEdit(change, slots), key: before!.privateName!() };
}

const TIME: Slots = {
  table: "internals",
  write: (date, _, state) => (
    mutateDate("setTime", Date.prototype.setTime as Method, date, [state!.value], undefined),
    true
  ),
};

/** The setters that have made a write that was seen. When such a one makes none, it had nothing to change. */
const seenSetters = /* @__PURE__ */ new WeakSet<object>();

/**
 * An edit that only warns, for a setter that made no write that was seen. A write that it makes replaces the journal's
 * `Before`, so that is the case if there is one.
 */
function unseenEdit(change: Change<object>, before: Before | undefined, own: MaybeDescriptor): Edit | undefined {
  const set = (own ?? inheritedDescriptor(change.target, change.key as PropertyKey, false))?.set;
  if (!set || seenSetters.has(set)) return undefined;
  if (!before) return void seenSetters.add(set);
  const warn = () => seenSetters.has(set) || warnOfRefusal(change, "its setter made no write that could be seen");
  const edit = lostEdit(change, warn);
  edit.slots.isDoubtful = true;
  return edit;
}

declare const process: { env: { NODE_ENV?: string } };

/** Only an auto-accessor is set back. What another setter wrote has records of its own. */
function setterEdit(change: Change<object>, before: Before | undefined, own: MaybeDescriptor): Edit | undefined {
  const { target, key } = change as Change<object, PropertyKey>;
  if (before?.stored) {
    const now = { value: readGetter(readerOf(key), target) };
    if (is(before.stored.value, now.value)) return undefined;
    const slots = internal((value) =>
      writeAndReport(target, key, undefined, "set", value, () => Reflect.set(target, key, value)),
    );
    return slotEdit(change, slots, before.stored, now);
  }
  try {
    // A bundler drops this from a production build.
    if (process.env.NODE_ENV !== "production") return unseenEdit(change, before, own);
  } catch {
    // A page with no bundler has no `process`.
  }
  return undefined;
}

function propertyEdit(change: Change<object>, before: Before | undefined, isForeseen: boolean): Edit | undefined {
  const { target, key, type, oldValue } = change;
  const now = descriptorOf(target, key as PropertyKey);
  const isDefinition = before?.access === "own" || type === "delete";
  if (!isDefinition && (!now || isAccessor(now))) return setterEdit(change, before, now);
  const old = before ? before.descriptor : type === "add" ? undefined : dataProperty(oldValue);
  const isItem = typeof key === "number" && (isArray(target) || isView(target));
  if (old && !isDefinition)
    return slotEdit(change, isItem ? ITEMS : PROPERTIES, { value: old.value }, { value: now!.value });
  if (!isItem) return orderedEdit(change, PROPERTIES, old, now, isForeseen);
  const length = lengthNow(target);
  const oldLength = before?.length ?? (type === "add" && key === length - 1 ? key : length);
  return length > oldLength ? appendEdit(change, oldLength) : slotEdit(change, ITEMS, old, now);
}

/**
 * The private names that are known to be accessors. A record of `#x` with no writer comes either from a setter, which
 * needs no edit, or from code that an earlier release compiled, which cannot be undone. This set tells the two apart.
 */
export const privateAccessors = /* @__PURE__ */ new Set<unknown>();

/**
 * The edit for a change that has just been made; nothing if there is nothing to take back.
 * `isForeseen` says that the journal saw a deletion coming, and so could note the key's place among the others.
 */
export function editOf(change: Change<object>, before: Before | undefined, isForeseen: boolean): Edit | undefined {
  const { target, key, type, value, oldValue } = change;
  if (!before && isProxy(target)) return lostEdit(change, () => refuse(change, "its object is a Proxy"));
  if (type === "splice") return spliceEdit(change, key as number, oldValue as unknown[], value as unknown[]);
  if (before?.privateName) return privateEdit(change, before);
  if (!before && hasEntries(target)) {
    if (type === "delete" || (hasEntry(target, key) && is(entryOf(target, key), value)))
      return entryEdit(change, isForeseen);
    if (isObject(key)) return undefined;
  }
  if (!before && key === "time" && timeOf(target) !== undefined) return valueEdit(change, TIME);
  if (typeof key !== "string" || key[0] !== "#" || type !== "update" || descriptorOf(target, key))
    return propertyEdit(change, before, isForeseen);
  return privateAccessors.has(key) ? undefined : privateEdit(change, undefined);
}
