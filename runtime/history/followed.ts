// What the journal knows of each object that is in a history's tree, or has been.
import { isAccessor } from "../capture/accessors.ts";
import { inMicrotask } from "../state/host.ts";
import { timeOf } from "../state/natives.ts";
import type { Job, RunLater } from "../state/shared-types.ts";
import type { Change } from "../state/types.ts";
import { descriptorOf, hasEntries, isArray, isProxy, isView, toIndex } from "../state/values.ts";
import type { Edit } from "./edits.ts";
import { ENTRIES, PROPERTIES } from "./slots.ts";

/** A history, as the journal sees it. */
export interface Recorder {
  isStopped: boolean;
  /** Returns `jobs`, with any of its own in front. */
  record(change: Change<object>, edit: Edit, jobs: Job | undefined): Job | undefined;
  runLater(change: Change): RunLater | undefined;
}

export interface Followed {
  readonly recorders: Recorder[];
  /**
   * Most writes store a value in an own data property, and their record is all that an undo needs. Reading descriptors
   * to find that out takes longer than the rest of the write. So these are the keys for which it has been done.
   */
  readonly dataKeys: Set<unknown> | undefined;
}

/** Without a limit, the set would grow with a long array. */
const MAX_DATA_KEYS = 256;

const followed = /* @__PURE__ */ new WeakMap<object, Followed>();

/** The last object that was looked up: a write looks its object up twice, and the next one often has the same. */
const recent = { target: undefined as object | undefined, followed: undefined as Followed | undefined };

/** It runs in a microtask, so that `recent` keeps no object alive. */
const clearRecent = () => void (recent.target = recent.followed = undefined);

function setFollowed(target: object, value: Followed | undefined): Followed | undefined {
  if (value) followed.set(target, value);
  else followed.delete(target);
  if (target === recent.target) recent.followed = value;
  return value;
}

/** Nothing keeps the ranks of an object's keys up to date while it is not followed. */
export function forgetOrders(target: object): void {
  PROPERTIES.orders.delete(target);
  ENTRIES.orders.delete(target);
}

const isStopped = (recorder: Recorder) => recorder.isStopped;

function dropStopped(target: object, { recorders }: Followed): Followed | undefined {
  const live = recorders.filter((recorder) => !isStopped(recorder));
  if (!live.length) forgetOrders(target);
  return setFollowed(target, live.length ? { recorders: live, dataKeys: undefined } : undefined);
}

export function findFollowed(target: object): Followed | undefined {
  if (target !== recent.target) {
    if (recent.target === undefined) inMicrotask(clearRecent);
    recent.target = target;
    recent.followed = followed.get(target);
  }
  const found = recent.followed;
  return found?.recorders.some(isStopped) ? dropStopped(target, found) : found;
}

/** `byOne` has one recorder and no keys. Most objects have one history and are never written, so they all share it. */
export function addRecorder(target: object, byOne: Followed): void {
  const others = findFollowed(target)?.recorders;
  if (others?.includes(byOne.recorders[0]!)) return;
  setFollowed(target, others ? { recorders: [...others, ...byOne.recorders], dataKeys: undefined } : byOne);
}

/** A record of `map.a = 1` looks like one of `map.set("a", 1)`. Writing an array's `length` is a splice. */
const isAmbiguous = (target: object, key: unknown) =>
  isArray(target) ? key === "length" : hasEntries(target) || (key === "time" && timeOf(target) !== undefined);

export const isKnownDataKey = (target: object, { dataKeys }: Followed, key: unknown): boolean =>
  dataKeys?.has(key) || (typeof key === "number" && key >>> 0 === key && isView(target));

/** Looks whether the key is an own data property, and keeps the answer if it is. */
export function checkDataKey(target: object, { recorders, dataKeys }: Followed, key: unknown): boolean {
  if ((!dataKeys && isProxy(target)) || !Object.hasOwn(target, key as PropertyKey)) return false;
  if (isAccessor(descriptorOf(target, key as PropertyKey)) || isAmbiguous(target, key)) return false;
  if (!dataKeys) setFollowed(target, { recorders, dataKeys: (dataKeys = new Set()) });
  // Compiled code gives the key of `list[0] = v` as "0", and its record has 0.
  if (dataKeys.size < MAX_DATA_KEYS) dataKeys.add(key).add(toIndex(key));
  return true;
}

/** For a key that is about to be deleted or defined anew. */
export function forgetDataKey({ dataKeys }: Followed, key: unknown): void {
  dataKeys?.delete(key);
  if (typeof key === "number") dataKeys?.delete(`${key}`);
}
