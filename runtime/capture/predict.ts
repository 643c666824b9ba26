// For guards: the records that a write or a call is about to cause.
// A value that cannot be known beforehand is `undefined`.
import { growthOf, itemChange, record } from "../delivery/publish.ts";
import { sliceItems } from "../state/array-items.ts";
import { sizeOf, timeOf, typedLength } from "../state/natives.ts";
import type { Change } from "../state/types.ts";
import {
  apply,
  attempt,
  channelKey,
  descriptorOf,
  hasEntries,
  is,
  isArray,
  isObject,
  isProxy,
  isView,
  peek,
  recordKey,
  type Method,
  type Site,
} from "../state/values.ts";
import { isAccessor, readerOf, readGetter } from "./accessors.ts";
import { planEntries } from "./collections.ts";
import { inheritedDescriptor, type Access } from "./properties.ts";
import { definesValue } from "./reflection.ts";
import { planSplice } from "./splice-plan.ts";
import { planTypedSplice } from "./typed-arrays.ts";

const unlessSame = (change: Change): Change[] => (is(change.value, change.oldValue) ? [] : [change]);

function predictResize(array: unknown[], length: unknown, site: Site): Change[] {
  if (length === array.length) return [];
  if (typeof length !== "number")
    return [record("splice", array, 0, undefined, sliceItems(array, 0, array.length), site)];
  const start = Math.min(length >>> 0, array.length);
  return [record("splice", array, start, Array((length >>> 0) - start), sliceItems(array, start, array.length), site)];
}

/** The arguments are those of `beginWrite`. `mayRead` says whether getters and traps may run. */
export function predictWrite(
  target: object,
  key: PropertyKey,
  site: Site,
  access: Access,
  given: unknown,
  mayRead: boolean,
): Change[] {
  const isStore = access !== "own";
  const isDelete = !isStore && !given;
  const value = isStore ? given : ((given as PropertyDescriptor | undefined)?.value as unknown);
  const change = (type: Change["type"], oldValue?: unknown) =>
    record(type, target, recordKey(target, key), value, oldValue, site);

  if (typeof access === "object" || (typeof access === "function" && (key as string)[0] === "#")) {
    const read = typeof access === "function" ? access : mayRead && access.get;
    return read ? unlessSame(change("update", readGetter(read, target))) : [change("update")];
  }
  if (!mayRead && isProxy(target)) return [change(isDelete ? "delete" : "update")];
  const own = descriptorOf(target, key);
  if (own && !isStore && given && !definesValue(given)) return [];
  if (key === "length" && isArray(target) && !isDelete) return predictResize(target, value, site);
  if (isDelete) return own ? [change("delete", own.value)] : [];
  const found = own ?? (isStore ? inheritedDescriptor(target, key, mayRead) : undefined);
  if (!isAccessor(found)) return own ? unlessSame(change("update", own.value)) : [change("add")];
  return mayRead && found!.get ? unlessSame(change("update", readGetter(readerOf(key), target))) : [change("update")];
}

/** What `reverse`, `fill` or `copyWithin` makes of `items`, a copy. Nothing if that would run the program's code. */
function tryOnCopy(name: string, items: unknown[], args: unknown[]): unknown[] | undefined {
  const numbers = name === "fill" ? args.slice(1) : args;
  if (!/^(reverse|fill|copyWithin)$/.test(name) || numbers.some(isObject)) return undefined;
  return attempt((copy) => apply(Reflect.get(Array.prototype, name) as Method, copy, args) as unknown[], items);
}

function predictSplice(name: string, array: unknown[], args: unknown[], site: Site): Change[] {
  // Reading a Proxy's length or items would run its traps, so this record has no index and no removed items.
  if (isProxy(array)) return [record("splice", array, undefined, planSplice(name, 0, args).added, [], site)];
  const length = isView(array) ? typedLength(array) : array.length;
  const { start, end, added } = planTypedSplice(name, length, args);
  const removed = sliceItems(array, start, end);
  const tried = added ? undefined : tryOnCopy(name, sliceItems(array, 0, length), args);
  const value = added ? [...added] : tried?.slice(start, end);
  const isSame = value
    ? value.length === removed.length && value.every((item, at) => is(item, removed[at]))
    : start === end;
  return isSame ? [] : [record("splice", array, start, value, removed, site)];
}

function predictDate(name: string, date: object, args: unknown[], site: Site): Change[] {
  const oldTime = timeOf(date)!;
  const setter = Reflect.get(Date.prototype, name) as Method;
  const time = args.some(isObject) ? undefined : attempt((copy) => apply(setter, copy, args), new Date(oldTime));
  return unlessSame(record("update", date, "time", time, oldTime, site));
}

/** For a built-in mutator of an array, a typed array, a map, a set or a date. */
export function predictCall(name: string, receiver: object, args: unknown[], site: Site): Change[] {
  if (isArray(receiver) || isView(receiver)) return predictSplice(name, receiver as unknown[], args, site);
  return hasEntries(receiver) ? planEntries(name, receiver, args, site) : predictDate(name, receiver, args, site);
}

/** What a splice that has not been made yet will do to one index, if anything. */
function predictIndex(splice: Change, index: number): Change[] {
  const { target, key, value: added, oldValue, site } = splice as Change<unknown, number, unknown[] | undefined>;
  const offset = index - key;
  const removedCount = oldValue!.length;
  if (offset < 0 || (!added && offset >= removedCount)) return [];
  const before = descriptorOf(target, index);
  if (!added) return [record("update", target, index, undefined, before?.value, site)];
  const oldIndex = index - added.length + removedCount;
  const after = offset < added.length ? descriptorOf(added, offset) : descriptorOf(target, oldIndex);
  const change = itemChange(splice, index, before, after);
  return change ? [change] : [];
}

/** What these changes will do to an array's `length`, or to the `size` of a map or set. */
function predictSize(target: object, changes: Change[], key: "length" | "size"): Change[] {
  const oldSize = key === "size" ? sizeOf(target) : (target as unknown[]).length;
  let size = oldSize;
  for (const change of changes) {
    if (change.type === "splice") size += change.value ? growthOf(change) : 0;
    else if (key === "size") size += growthOf(change);
    else if (change.type === "add" && typeof change.key === "number") size = Math.max(size, change.key + 1);
  }
  return unlessSame(record("update", target, key, size, oldSize, changes[0]!.site));
}

/** What a listener of one key would hear of these changes of `target`. */
export function changesOfKey(target: object, changes: Change[], key: unknown): Change[] {
  const [first] = changes;
  if (!first) return [];
  if (first.type === "splice" && first.key === undefined) return changes;
  if (key === "length" && isArray(target)) return predictSize(target, changes, key);
  if (first.type === "splice") return typeof key === "number" ? predictIndex(first, key) : [];
  const named = changes.filter((change) => is(channelKey(target, change.key), key));
  // A map can also have an entry named "size".
  return key === "size" && hasEntries(target) ? [...named, ...predictSize(target, changes, key)] : named;
}

/** What `Object.assign` or `Object.defineProperties` will take from its sources, as far as none of their code has to run. */
export function predictAssigned(sources: unknown[]): Map<PropertyKey, unknown> {
  const values = new Map<PropertyKey, unknown>();
  for (const source of sources) {
    if (!isObject(source) || isProxy(source)) continue;
    for (const key of Reflect.ownKeys(source)) {
      const own = descriptorOf(source, key)!;
      if (own.enumerable && !isAccessor(own)) values.set(key, peek(source, key));
    }
  }
  return values;
}
