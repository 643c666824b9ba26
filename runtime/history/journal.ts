// The journal is the follower that turns each record into an edit (edits.ts). It gives the edit to each history that
// follows the object, and logs it for the running transaction.
import { addFollower, removeFollower } from "../delivery/followers.ts";
import type { Follower, Job, RunLater } from "../state/shared-types.ts";
import { shared } from "../state/shared.ts";
import type { Change } from "../state/types.ts";
import { isObject, isProxy } from "../state/values.ts";
import { hasChanged, lookBefore, type Before } from "./before-write.ts";
import { editOf, privateAccessors, storeEdit, type Edit } from "./edits.ts";
import { checkDataKey, findFollowed, forgetDataKey, forgetOrders, isKnownDataKey, type Followed } from "./followed.ts";
import { sortKeys } from "./key-order.ts";
import { ENTRIES, PROPERTIES, type OrderedSlots } from "./slots.ts";

/** One record that came while a transaction was running. */
export interface LoggedWrite {
  change: Change<object>;
  edit: Edit | undefined;
  /** The end of the queue at that time. The jobs for this record come after it. */
  lastJob: Job | undefined;
  isCancelled: boolean;
}

/** While a transaction or an undo runs: its records, and the objects that have been given a `KeyOrder` meanwhile. */
let running: { writes: LoggedWrite[]; ranked: object[] } | undefined;
/** True in a transaction, which logs the writes to every object. An undo needs only the objects of its history. */
let followsAll = false;
/** What `beforeWrite` noted of the write that is being made, for `follow`. */
let before: Before | undefined;
/** The object that keys are about to be deleted from. */
let deletingFrom: object | undefined;

const has = (target: object) => !!findFollowed(target) || followsAll;

function beforeDeletion(target: object, { orders }: OrderedSlots): void {
  deletingFrom = target;
  if (orders.has(target)) return;
  orders.rank(target);
  running?.ranked.push(target);
}

function beforeWrite(target: object, key: unknown, access: unknown): void {
  before = deletingFrom = undefined;
  if (typeof access === "object") privateAccessors.add(key);
  const followed = findFollowed(target);
  // An object with known keys is no Proxy.
  if (!(followed || followsAll) || (!followed?.dataKeys && isProxy(target))) return;
  if (access === "entry") return beforeDeletion(target, ENTRIES);
  before = lookBefore(target, key as PropertyKey, access);
  if (access !== "own") return;
  if (followed) forgetDataKey(followed, key);
  if (!before.descriptor) return;
  // Indexes are always in numeric order, so they need no `KeyOrder`.
  if (typeof key === "number") deletingFrom = target;
  else beforeDeletion(target, PROPERTIES);
}

/** If it says yes, the write takes the fast path, and `beforeWrite` is not called. */
function holdsData(target: object, key: unknown, access: unknown): boolean {
  before = undefined;
  const followed = access === "set" || typeof access === "function" ? findFollowed(target) : undefined;
  return !!followed && (isKnownDataKey(target, followed, key) || checkDataKey(target, followed, key));
}

function editFor(change: Change<object>, channelKey: unknown, followed: Followed | undefined): Edit | undefined {
  const { target, key, type } = change;
  const known = before && before.target === target && before.key === key && hasChanged(before) ? before : undefined;
  if (!known && type === "update" && followed && isKnownDataKey(target, followed, channelKey)) return storeEdit(change);
  const edit = editOf(change, known, deletingFrom === target);
  // A property's deletion is over after one record. A map's `clear` has more to come.
  if (known) deletingFrom = undefined;
  return edit;
}

function follow(record: Change, key: unknown, jobs: Job | undefined): Job | undefined {
  const change = record as Change<object>;
  const followed = findFollowed(change.target);
  if (followed || (followsAll && isObject(change.target))) {
    const edit = editFor(change, key, followed);
    running?.writes.push({ change, edit, lastJob: shared.last, isCancelled: false });
    if (edit && followed) for (const recorder of followed.recorders) jobs = recorder.record(change, edit, jobs);
  }
  before = undefined;
  return jobs;
}

function runLater(change: Change): RunLater[] {
  return findFollowed(change.target as object)?.recorders.flatMap((recorder) => recorder.runLater(change) ?? []) ?? [];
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
  before = deletingFrom = undefined;
}

/**
 * Logs each record while `run` runs, and passes it the log. Nested calls share one log. With `needsAll`, the writes to
 * every object are logged.
 */
export function withWrites<Result>(needsAll: boolean, run: (writes: LoggedWrite[]) => Result): Result {
  const [outer, followedAll] = [running, followsAll];
  const { writes, ranked } = (running ??= { writes: [], ranked: [] });
  followsAll ||= needsAll;
  openJournal();
  try {
    return run(writes);
  } finally {
    closeJournal();
    [running, followsAll] = [outer, followedAll];
    if (!outer) for (const target of ranked) if (!findFollowed(target)) forgetOrders(target);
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
