// Keeps one tree in step with one change.
//
// Uncompiled code writes behind our back, so a change is also the moment to compare the whole object with its node.
import { audiencesChanged } from "../state/hub.ts";
import { sizeOf } from "../state/natives.ts";
import type { Change } from "../state/types.ts";
import { isArray, isMap, isObject, isProxy, isView } from "../state/values.ts";
import { childAt, nodeOf, type Comparison, type TreeNode } from "./tree.ts";
import { noteUnfinished } from "./unfinished.ts";
import {
  compare,
  createWork,
  finishWork,
  isOpaque,
  isStillLeaf,
  put,
  SMALL,
  splice,
  valueAt,
  type Work,
} from "./walk.ts";

/** After comparing a large object, leave it alone for this many times as long as that took. */
const REST_FACTOR = 50;

const clock = (globalThis.performance as { now(): number } | undefined) ?? Date;

function growthOf({ type, value, oldValue }: Change): number {
  if (type === "splice") return (value as unknown[]).length - (oldValue as unknown[]).length;
  return type === "add" ? 1 : type === "delete" ? -1 : 0;
}

/** Applies the change to the node. Returns whether the record shows that an earlier change was missed. */
function applyChange(node: TreeNode, object: object, change: Change, work: Work): boolean {
  const { contents } = node;
  const hasItems = !!contents?.items;
  let isOff = false;
  if (change.type !== "splice") {
    const key = hasItems || typeof change.key !== "number" || isMap(object) ? change.key : `${change.key}`;
    isOff = isObject(change.oldValue) && childAt(node, key) !== nodeOf(node.tree!, change.oldValue);
    put(node, key, valueAt(object, key), work);
  } else if (hasItems && change.key !== undefined) splice(node, change, work);
  else return true;
  if (!contents) return isOff;

  const isIndexWrite = hasItems && change.type !== "splice";
  if (!isIndexWrite) contents.size += growthOf(change);
  else if (typeof change.key === "number") contents.size = Math.max(contents.size, change.key + 1);
  const size = isArray(object) ? object.length : isMap(object) ? sizeOf(object) : contents.size;
  return isOff || size !== contents.size;
}

function finish(work: Work): void {
  if (!work.edits) return;
  finishWork(work);
  if (!work.fresh.length) return;
  // A cached route skips the trees, and a fresh object may have one.
  audiencesChanged();
  noteUnfinished(work, lookAgain);
}

function compareNow(node: TreeNode, object: object, work: Work): Comparison {
  const { edits } = work;
  compare(node, object, work);
  return work.edits === edits ? "same" : "differed";
}

/** For an object that may have changed with no record. */
function lookAgain(node: TreeNode, object: object): void {
  const work = createWork();
  const comparison = compareNow(node, object, work);
  finish(work);
  node.tree?.tap?.(node, undefined, comparison);
}

/** Whether the record shows that an earlier change was missed. So does an object that refuses inspection. */
function tryChange(node: TreeNode, object: object, change: Change, work: Work): boolean {
  try {
    return applyChange(node, object, change, work);
  } catch {
    return true;
  }
}

/** For an object that can be looked at. A large one is compared only if that is needed, or its rest is over. */
function followVisible(node: TreeNode, object: object, change: Change, work: Work): void {
  const isOff = tryChange(node, object, change, work);
  const large = node.contents && node.contents.size > SMALL ? node.contents : undefined;
  const started = large ? clock.now() : 0;
  const isDue = isOff || !large || started >= large.restsUntil;
  const comparison = isDue ? compareNow(node, object, work) : "skipped";
  const { tap } = node.tree!;
  finish(work);
  tap?.(node, change, comparison);
  // A coarse or stopped clock must not make every change compare.
  if (large && isDue) large.restsUntil = started + REST_FACTOR * Math.max(clock.now() - started, large.size / 1e5);
}

export function followChange(node: TreeNode, object: object, change: Change): void {
  const { root, keys, tap } = node.tree!;
  // Most writes put a number or a text into a leaf.
  const isPlainUpdate = change.type === "update" && !node.contents && !isObject(change.value);
  if (isPlainUpdate) {
    node.isOrdinary ??= !isProxy(object) && !isView(object) && !isMap(object);
    if (node.isOrdinary && isStillLeaf(object, change.key)) return tap?.(node, change, "same");
  }
  const work = createWork();
  if (node === root && keys) compare(node, object, work);
  else if (!isOpaque(node, object)) return followVisible(node, object, change, work);
  else if (change.type !== "splice") put(node, change.key, change.value, work);
  finish(work);
  tap?.(node, change, "skipped");
}
