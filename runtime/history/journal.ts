// The journal is the follower that turns each record into an edit (edits.ts). It gives the edit to each history that
// follows the object, and logs it for the running transaction.
import { addFollower, removeFollower } from "../delivery/followers.ts";
import type { Follower, Job, RunLater } from "../state/shared-types.ts";
import { shared } from "../state/shared.ts";
import type { Change } from "../state/types.ts";
import { isObject, isProxy } from "../state/values.ts";
import { hasChanged, lookBefore, type Before } from "./before-write.ts";
import { checkDataKey, forgetDataKeys, isKnownDataKey } from "./data-keys.ts";
import { editOf, privateAccessors, storeEdit, type Edit } from "./edits.ts";
import { sortKeys } from "./key-order.ts";
import { ENTRIES, PROPERTIES, type OrderedSlots } from "./slots.ts";

/** A history, as the journal sees it. */
export interface Recorder {
  isStopped: boolean;
  /** Returns `jobs`, with any of its own in front. */
  record(change: Change<object>, edit: Edit, jobs: Job | undefined): Job | undefined;
  runLater(change: Change): RunLater | undefined;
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
/** What `beforeWrite` noted of the write that is being made, for `follow`. */
let before: Before | undefined;
/** The object that keys are about to be deleted from. */
let deletingFrom: object | undefined;

/** Nothing keeps what we know of an object's keys up to date while it is not followed. */
function forgetKeys(target: object): void {
  forgetDataKeys(target);
  PROPERTIES.orders.delete(target);
  ENTRIES.orders.delete(target);
}

function recordersOf(target: object): Recorder[] | undefined {
  const all = recorders.get(target);
  if (!all || (all.length === 1 ? !all[0]!.isStopped : !all.some(({ isStopped }) => isStopped))) return all;
  const live = all.filter(({ isStopped }) => !isStopped);
  if (live.length) recorders.set(target, live);
  else if (recorders.delete(target)) forgetKeys(target);
  return recorders.get(target);
}

/** Most objects have one history. It comes as a list of one, so that they can all share that list. */
export function addRecorder(target: object, onlyRecorder: [Recorder]): void {
  const others = recordersOf(target);
  if (!others?.includes(onlyRecorder[0])) recorders.set(target, others ? [...others, ...onlyRecorder] : onlyRecorder);
}

const has = (target: object) => !!recordersOf(target) || followsAll;

function beforeDeletion(target: object, { orders }: OrderedSlots): void {
  deletingFrom = target;
  if (orders.has(target)) return;
  orders.rank(target);
  running?.listed.push(target);
}

function beforeWrite(target: object, key: unknown, access: unknown): void {
  before = deletingFrom = undefined;
  if (typeof access === "object") privateAccessors.add(key);
  if (access === "own") forgetDataKeys(target);
  if (!has(target) || isProxy(target)) return;
  if (access === "entry") return beforeDeletion(target, ENTRIES);
  before = lookBefore(target, key as PropertyKey, access);
  if (access !== "own" || !before.descriptor) return;
  // Indexes are always in numeric order, so they need no `KeyOrder`.
  if (typeof key === "number") deletingFrom = target;
  else beforeDeletion(target, PROPERTIES);
}

/** If it says yes, the write takes the fast path, and `beforeWrite` is not called. */
function holdsData(target: object, key: unknown, access: unknown): boolean {
  before = undefined;
  if ((access !== "set" && typeof access !== "function") || !recordersOf(target)) return false;
  return isKnownDataKey(target, key) || checkDataKey(target, key);
}

function editFor(change: Change<object>): Edit | undefined {
  const { target, key, type } = change;
  const known = before && before.target === target && before.key === key && hasChanged(before) ? before : undefined;
  if (!known && type === "update" && isKnownDataKey(target, key)) return storeEdit(change);
  const edit = editOf(change, known, deletingFrom === target);
  // A property's deletion is over after one record. A map's `clear` has more to come.
  if (known) deletingFrom = undefined;
  return edit;
}

function follow(record: Change, _key: unknown, jobs: Job | undefined): Job | undefined {
  const change = record as Change<object>;
  const histories = recordersOf(change.target);
  if (histories || (followsAll && isObject(change.target))) {
    const edit = editFor(change);
    running?.writes.push({ change, edit, lastJob: shared.last, isCancelled: false });
    if (edit && histories) for (const recorder of histories) jobs = recorder.record(change, edit, jobs);
  }
  before = undefined;
  return jobs;
}

function runLater(change: Change): RunLater[] {
  return recordersOf(change.target as object)?.flatMap((recorder) => recorder.runLater(change) ?? []) ?? [];
}

const journal: Follower = { has, holdsData, beforeWrite, follow, runLater, next: undefined };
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
  forgetDataKeys();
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
    if (!outer) for (const target of listed) if (!recordersOf(target)) forgetKeys(target);
  }
}

/** Runs a function that reverts edits. No guard is asked: the state that comes back was allowed once. */
export function reverting(run: () => void): void {
  const { guards } = shared;
  shared.guards = undefined;
  try {
    run();
  } finally {
    shared.guards = guards;
    sortKeys();
  }
}
