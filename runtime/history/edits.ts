// An edit is a change record, with the function that takes the change back.
import { mutateDate } from "../capture/collections.ts";
import { isAccessor, readerOf, readGetter } from "../capture/accessors.ts";
import { inheritedDescriptor, type PrivateAccess } from "../capture/properties.ts";
import { writeAndReport } from "../capture/reflection.ts";
import { entryOf, hasEntry, timeOf } from "../state/natives.ts";
import type { Change } from "../state/types.ts";
import {
  descriptorOf,
  getPrototypeOf,
  hasEntries,
  is,
  isArray,
  isObject,
  isPlain,
  isProxy,
  type MaybeDescriptor,
  type Method,
} from "../state/values.ts";
import { warnOnce } from "../subscriptions/warning.ts";
import { itemsMatch, lengthOf, replaceItems } from "./items.ts";
import { ENTRIES, PROPERTIES, type Slots } from "./slots.ts";

export interface Edit {
  change: Change<object>;
  /** Makes the opposite write, which is reported like any other. If it cannot, it throws and changes nothing. */
  revert(): void;
  /**
   * Tells apart a map's entry, a property and a private field that have the same key. An edit with no kind is never
   * left out of an `EditLog`.
   */
  kind?: unknown;
  /** A setter ran and made no write that was seen. It may have changed nothing, so it begins no step. */
  isUnseen?: boolean;
}

/** What a property was just before a write. Records of `emit`, or of an earlier release's runtime, come without it. */
export interface Before {
  target: object;
  key: unknown;
  access: unknown;
  descriptor: MaybeDescriptor;
  length: number;
  /** Whether the write runs a setter. */
  isSetter: boolean;
  /** The value, if the property is an auto-accessor. */
  stored: { value: unknown } | undefined;
}

const NOT_WRITABLE = "its object is frozen, or the property is read-only or not configurable";
const CHANGED_UNSEEN = "code that is not compiled has changed that array since";
const OLD_RELEASE = "it was compiled by an earlier release of onwrite, or runs on its runtime";

function refusal({ key, site, type }: Change, reason: string): Error {
  const what = type === "splice" ? "an array" : isObject(key) ? "an entry" : `"${String(key)}"`;
  return new Error(`onwrite: cannot take back the change of ${what}${site ? ` at ${site}` : ""}: ${reason}.`);
}

const warnOfRefusal = (change: Change, reason: string) =>
  warnOnce(refusal(change, reason).message.slice("onwrite: ".length));

/** `tryRevert` returns why it could not, if it could not. */
const edit = (change: Change<object>, tryRevert: () => string | undefined, kind?: unknown): Edit => ({
  change,
  kind,
  revert() {
    const reason = tryRevert();
    if (reason) throw refusal(change, reason);
  },
});

const dataProperty = (value: unknown) => ({ value, writable: true, enumerable: true, configurable: true });

/** For a splice. Uncompiled code may have moved the items since, so reverting first checks that they are in place. */
function itemsEdit(change: Change<object>, start: number, added: unknown[], removed: unknown[]): Edit {
  const array = change.target as unknown[];
  const length = lengthOf(array);
  return edit(change, () => {
    if (!itemsMatch(array, length, start, added)) return CHANGED_UNSEEN;
    return replaceItems(array, start, added, removed) ? undefined : NOT_WRITABLE;
  });
}

/**
 * For `list[i] = v` and `delete list[i]`. A write past the end is taken as a splice that adds `v` and the holes before
 * it.
 */
function indexEdit(change: Change<object>, old: MaybeDescriptor, oldLength: number): Edit {
  const { target: array, key: index, type, value } = change as Change<unknown[], number>;
  const { length } = array;
  const items: unknown[] = Array(Math.max(length - oldLength, 1));
  if (type !== "delete") items[items.length - 1] = value;
  if (length > oldLength) return itemsEdit(change, oldLength, items, []);
  return edit(change, () => {
    if (!itemsMatch(array, length, index, items)) return CHANGED_UNSEEN;
    return PROPERTIES.write(array, index, old) ? undefined : NOT_WRITABLE;
  });
}

/** For a property, or an entry of a map or set. `old` is what the key held, if it was there. */
function slotEdit(change: Change<object>, slots: Slots, old: MaybeDescriptor, isPlaceKnown: boolean): Edit {
  const { target, key, type, site } = change;
  const order = slots.orders.get(target);
  if (type === "add") order?.add(key);
  const rank = type === "delete" ? order?.remove(key) : undefined;
  if (type === "delete" && !order && !isPlaceKnown)
    warnOnce(
      `an undo will put the key that was deleted${site ? ` at ${site}` : ""} back last: it was reported by emit(), or ${OLD_RELEASE}.`,
    );
  return edit(
    change,
    () => {
      if (!slots.write(target, key, old)) return NOT_WRITABLE;
      if (rank !== undefined) order!.putBack(target, key, rank);
      return undefined;
    },
    slots,
  );
}

function privateEdit(change: Change<object>, read: PrivateAccess | undefined): Edit {
  const { target, key, oldValue } = change;
  const write = read?.write;
  if (!write) warnOfRefusal(change, OLD_RELEASE);
  // A class and its base class may each have an `#id`. So the edit has a `kind` only if there is no base class.
  return edit(
    change,
    () => {
      if (!write) return OLD_RELEASE;
      writeAndReport(target, key, undefined, read, oldValue, () => void write(target as never, oldValue));
      return undefined;
    },
    write && isPlain(getPrototypeOf(target) ?? target) && "private",
  );
}

function timeEdit(change: Change<object>): Edit {
  const { target, oldValue } = change;
  return edit(
    change,
    () => void mutateDate("setTime", Date.prototype.setTime as Method, target, [oldValue], undefined),
  );
}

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
  const revert = () => seenSetters.has(set) || warnOfRefusal(change, "its setter made no write that could be seen");
  return { change, revert, kind: "setter", isUnseen: true };
}

declare const process: { env: { NODE_ENV?: string } };

/** Only an auto-accessor is set back. What another setter wrote has records of its own. */
function setterEdit(change: Change<object>, before: Before | undefined, own: MaybeDescriptor): Edit | undefined {
  const { target, key } = change as Change<object, PropertyKey>;
  if (before?.stored) {
    const { value } = before.stored;
    if (is(value, readGetter(readerOf(key), target))) return undefined;
    const write = () => Reflect.set(target, key, value);
    return edit(change, () => void writeAndReport(target, key, undefined, "set", value, write), "accessor");
  }
  try {
    // A bundler drops this from a production build.
    if (process.env.NODE_ENV !== "production") return unseenEdit(change, before, own);
  } catch {
    // A page with no bundler has no `process`.
  }
  return undefined;
}

function propertyEdit(change: Change<object>, before: Before | undefined, isPlaceKnown: boolean): Edit | undefined {
  const { target, key, type, oldValue } = change;
  const now = descriptorOf(target, key as PropertyKey);
  const isDefinition = before?.access === "own" || type === "delete";
  if (!isDefinition && (!now || isAccessor(now))) return setterEdit(change, before, now);
  const guessed = type === "add" ? undefined : { ...dataProperty(oldValue), ...now, value: oldValue };
  const old = before ? before.descriptor : guessed;
  if (typeof key !== "number" || !isArray(target)) return slotEdit(change, PROPERTIES, old, isPlaceKnown);
  return indexEdit(change, old, before?.length ?? (type === "add" && key === target.length - 1 ? key : target.length));
}

/**
 * The private names that are known to be accessors. A record of `#x` with no writer comes either from a setter, which
 * needs no edit, or from code that an earlier release compiled, which cannot be undone. This set tells the two apart.
 */
export const privateAccessors = /* @__PURE__ */ new Set<unknown>();

/**
 * The edit for a change that has just been made; nothing if there is nothing to take back.
 * `isPlaceKnown` says that the journal saw a deletion coming, and so could note the key's place among the others.
 */
export function editOf(change: Change<object>, before: Before | undefined, isPlaceKnown: boolean): Edit | undefined {
  const { target, key, type, value, oldValue } = change;
  if (isProxy(target)) return edit(change, () => "its object is a Proxy");
  if (type === "splice") return itemsEdit(change, key as number, value as unknown[], oldValue as unknown[]);
  if (!before && hasEntries(target)) {
    const isEntry = type === "delete" || (hasEntry(target, key) && is(entryOf(target, key), value));
    if (isEntry) return slotEdit(change, ENTRIES, type === "add" ? undefined : { value: oldValue }, isPlaceKnown);
    if (isObject(key)) return undefined;
  }
  if (!before && key === "time" && timeOf(target) !== undefined) return timeEdit(change);
  if (typeof key !== "string" || key[0] !== "#" || type !== "update" || descriptorOf(target, key))
    return propertyEdit(change, before, isPlaceKnown);
  if (typeof before?.access === "function") return privateEdit(change, before.access as PrivateAccess);
  return privateAccessors.has(key) ? undefined : privateEdit(change, undefined);
}
