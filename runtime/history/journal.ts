// The journal is the follower that turns each record into an edit (edits.ts). It gives the edit to each history that
// follows the object, and logs it for the running transaction.
import { readerOf, readGetter } from "../capture/accessors.ts";
import { inheritedDescriptor } from "../capture/properties.ts";
import { addFollower, removeFollower } from "../delivery/followers.ts";
import type { Follower, Job } from "../state/shared-types.ts";
import { shared } from "../state/shared.ts";
import type { Change } from "../state/types.ts";
import { descriptorOf, is, isArray, isObject, isProxy, recordKey } from "../state/values.ts";
import { isAutoAccessor } from "./auto-accessors.ts";
import { editOf, privateAccessors, type Before, type Edit } from "./edits.ts";
import { KeyOrder, sortKeys } from "./key-order.ts";
import { ENTRIES, PROPERTIES, type Slots } from "./slots.ts";

/** A history, as the journal sees it. */
export interface Recorder {
  isStopped: boolean;
  record(edit: Edit): void;
}

/** One record that came while a transaction was running. */
export interface LoggedWrite {
  change: Change<object>;
  edit: Edit | undefined;
  /** The end of the queue at that time. The jobs for this record come after it. */
  lastJob: Job | undefined;
  isCancelled: boolean;
}

/** For each object, the histories whose trees it is in, or has been in. */
const recorders = /* @__PURE__ */ new WeakMap<object, Recorder[]>();
/** While a transaction or an undo runs: its records, and the objects that have been given a `KeyOrder` meanwhile. */
let running: { writes: LoggedWrite[]; listed: object[] } | undefined;
/** True in a transaction, which logs the writes to every object. An undo needs only the objects of its history. */
let followsAll = false;
let isReverting = false;
/** What `beforeWrite` noted of the write that is being made, for `follow`. */
let before: Before | undefined;
/** The object that keys are about to be deleted from. */
let deletingFrom: object | undefined;

/** Nothing keeps a `KeyOrder` up to date while its object is not followed. */
function forgetOrders(target: object): void {
  PROPERTIES.orders.delete(target);
  ENTRIES.orders.delete(target);
}

function recordersOf(target: object): Recorder[] | undefined {
  const all = recorders.get(target);
  if (!all?.some(({ isStopped }) => isStopped)) return all;
  const live = all.filter(({ isStopped }) => !isStopped);
  if (live.length) recorders.set(target, live);
  else if (recorders.delete(target)) forgetOrders(target);
  return recorders.get(target);
}

/** Most objects have one history. It comes as a list of one, so that they can all share that list. */
export function addRecorder(target: object, onlyRecorder: [Recorder]): void {
  const others = recordersOf(target);
  if (!others?.includes(onlyRecorder[0])) recorders.set(target, others ? [...others, ...onlyRecorder] : onlyRecorder);
}

const has = (target: object) => !!recordersOf(target) || followsAll;

function beforeDeletion(target: object, slots: Slots): void {
  deletingFrom = target;
  // A revert deletes a key only to take back its addition. That key is the last one, or has a rank already.
  if (isReverting || slots.orders.has(target)) return;
  slots.orders.set(target, new KeyOrder(slots, target));
  running?.listed.push(target);
}

function beforeWrite(target: object, key: unknown, access: unknown): void {
  before = deletingFrom = undefined;
  if (typeof access === "object") privateAccessors.add(key);
  if (!has(target) || isProxy(target)) return;
  if (access === "entry") return beforeDeletion(target, ENTRIES);
  const descriptor = descriptorOf(target, key as PropertyKey);
  const mayRunSetter = access !== "own" && (key as string)[0] !== "#";
  const found = mayRunSetter ? (descriptor ?? inheritedDescriptor(target, key as PropertyKey, false)) : undefined;
  const stored = isAutoAccessor(found) ? { value: readGetter(readerOf(key as PropertyKey), target) } : undefined;
  before = {
    target,
    key: recordKey(target, key as PropertyKey),
    access,
    descriptor,
    length: isArray(target) ? target.length : 0,
    isSetter: !!found?.set,
    stored,
  };
  if (access !== "own" || !descriptor) return;
  // Indexes are always in numeric order, so they need no `KeyOrder`.
  if (typeof key === "number") deletingFrom = target;
  else beforeDeletion(target, PROPERTIES);
}

/**
 * Whether the noted write really changed its property. One that did not gives no record, so its `Before` is still there
 * when the next record comes. That of `delete map.a`, with no such key, does not fit `map.set("a", 1)`.
 */
function hasChanged({ target, key, access, descriptor, isSetter }: Before): boolean {
  if (isSetter) return true;
  const now = descriptorOf(target, key as PropertyKey);
  if (!now && !descriptor) return typeof access === "function" && (key as string)[0] === "#";
  return !now || !descriptor || !is(now.value, descriptor.value) || now.get !== descriptor.get;
}

function follow(record: Change, _key: unknown, jobs: Job | undefined): Job | undefined {
  const change = record as Change<object>;
  const { target, key } = change;
  const known = before && before.target === target && before.key === key && hasChanged(before) ? before : undefined;
  before = undefined;
  if (!isObject(target) || !has(target)) return jobs;
  const edit = editOf(change, known, deletingFrom === target);
  // A property's deletion is over after one record. A map's `clear` has more to come.
  if (known) deletingFrom = undefined;
  running?.writes.push({ change, edit, lastJob: shared.last, isCancelled: false });
  if (edit) recorders.get(target)?.forEach((recorder) => recorder.record(edit));
  return jobs;
}

const journal: Follower = { has, beforeWrite, follow, next: undefined };
let users = 0;

/**
 * Starts the journal for one more user. It is the last follower, so a history's tree is up to date when the edit comes.
 */
export function openJournal(): void {
  if (!users++) addFollower(journal, true);
}

export function closeJournal(): void {
  if (--users) return;
  removeFollower(journal);
  before = deletingFrom = undefined;
}

/**
 * Logs each record while `run` runs, and passes it the log. Nested calls share one log. With `needsAll`, the writes to
 * every object are logged.
 */
export function withWrites<Result>(needsAll: boolean, run: (writes: LoggedWrite[]) => Result): Result {
  const [outer, followedAll] = [running, followsAll];
  const { writes, listed } = (running ??= { writes: [], listed: [] });
  followsAll ||= needsAll;
  openJournal();
  try {
    return run(writes);
  } finally {
    closeJournal();
    [running, followsAll] = [outer, followedAll];
    if (!outer) for (const target of listed) if (!recordersOf(target)) forgetOrders(target);
  }
}

/** Runs a function that reverts edits. No guard is asked: the state that comes back was allowed once. */
export function reverting(run: () => void): void {
  const { guards } = shared;
  const wasReverting = isReverting;
  shared.guards = undefined;
  isReverting = true;
  try {
    run();
  } finally {
    shared.guards = guards;
    isReverting = wasReverting;
    sortKeys();
  }
}
