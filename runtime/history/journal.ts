// The follower that turns records into edits, for histories and transactions.
import { addFollower, removeFollower } from "../delivery/followers.ts";
import type { Follower, Job } from "../state/shared-types.ts";
import { shared } from "../state/shared.ts";
import type { Change } from "../state/types.ts";
import { descriptorOf, is, isArray, isObject, isProxy, recordKey } from "../state/values.ts";
import { editOf, privateAccessors, type Before, type Edit } from "./edits.ts";
import { KeyOrder, sortKeys } from "./key-order.ts";
import { ENTRIES, PROPERTIES, type Slots } from "./slots.ts";

/** A history, as the journal sees it. */
export interface Recorder {
  isStopped: boolean;
  record(edit: Edit): void;
}

/** One record that came while a transaction was running. */
export interface Write {
  change: Change<object>;
  edit: Edit | undefined;
  /** The end of the queue at that time. The jobs for this record come after it. */
  lastJob: Job | undefined;
  isCancelled: boolean;
}

/** For each object, the histories whose trees it is in, or has been in. */
const recorders = /* @__PURE__ */ new WeakMap<object, Recorder[]>();
/** While a transaction runs: its records, and the objects whose keys have been listed. */
let running: { writes: Write[]; listed: object[] } | undefined;
/** Whether every object is followed. An undo writes only to objects that its history follows anyway. */
let followsAll = false;
let isReverting = false;
let before: Before | undefined;
/** The object that keys are about to be deleted from. */
let shrinking: object | undefined;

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

/** `alone` is `[recorder]`. Most objects have one history, and then share that list. */
export function addRecorder(target: object, alone: [Recorder]): void {
  const others = recordersOf(target);
  if (!others?.includes(alone[0])) recorders.set(target, others ? [...others, ...alone] : alone);
}

const has = (target: object) => !!recordersOf(target) || followsAll;

function beforeDeletion(target: object, slots: Slots): void {
  shrinking = target;
  // Taking back an addition deletes the last key, whose place needs no list.
  if (isReverting || slots.orders.has(target)) return;
  slots.orders.set(target, new KeyOrder(slots, target));
  running?.listed.push(target);
}

function beforeWrite(target: object, key: unknown, access: unknown): void {
  before = shrinking = undefined;
  if (typeof access === "object") privateAccessors.add(key);
  if (!has(target) || isProxy(target)) return;
  if (access === "entry") return beforeDeletion(target, ENTRIES);
  const descriptor = descriptorOf(target, key as PropertyKey);
  before = {
    target,
    key: recordKey(target, key as PropertyKey),
    access,
    descriptor,
    length: isArray(target) ? target.length : 0,
  };
  if (access !== "own" || !descriptor) return;
  // An index has its place by its number.
  if (typeof key === "number") shrinking = target;
  else beforeDeletion(target, PROPERTIES);
}

/** A write that changes nothing leaves its `before` behind: after `delete map.a`, it does not describe `map.set("a", 1)`. */
function hasChanged({ target, key, access, descriptor }: Before): boolean {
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
  const edit = editOf(change, known, shrinking === target);
  // A `clear` gives many records, and a write to a property only one.
  if (known) shrinking = undefined;
  running?.writes.push({ change, edit, lastJob: shared.last, isCancelled: false });
  if (edit) recorders.get(target)?.forEach((recorder) => recorder.record(edit));
  return jobs;
}

const journal: Follower = { has, beforeWrite, follow, next: undefined };
let users = 0;

/** It comes last, so that a history hears of a write once its tree is up to date. */
export function openJournal(): void {
  if (!users++) addFollower(journal, true);
}

export function closeJournal(): void {
  if (--users) return;
  removeFollower(journal);
  before = shrinking = undefined;
}

/** Runs `run` with the growing list of all records since the outermost such call began. */
export function withWrites<Result>(needsAll: boolean, run: (writes: Write[]) => Result): Result {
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
