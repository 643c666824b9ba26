// Updates one tree for one change.
//
// Uncompiled code may have changed the same object earlier, and that gave no record. To catch up with such a missed
// change, we compare the whole object with its node whenever a record for it comes.
import { growthOf } from "../delivery/publish.ts";
import { sizeOf } from "../state/natives.ts";
import { audiencesChanged } from "../state/shared.ts";
import type { Change } from "../state/types.ts";
import { isArray, isMap, isObject, isProxy, isView } from "../state/values.ts";
import { childAt, nodeOf, type Comparison, type TreeNode } from "./tree.ts";
import { noteUnderConstruction } from "./under-construction.ts";
import {
  createWork,
  finishWork,
  isOpaque,
  isStillLeaf,
  MAX_SMALL_SIZE,
  setChild,
  spliceChildren,
  syncNode,
  valueAt,
  type PendingWork,
} from "./walk.ts";

/** After comparing a large object, leave it alone for this many times as long as that took. */
const PAUSE_FACTOR = 50;

const clock = (globalThis.performance as { now(): number } | undefined) ?? Date;

/** Applies the change to the node. Returns whether the record shows that an earlier change was missed. */
function applyChange(node: TreeNode, object: object, change: Change, work: PendingWork): boolean {
  const { contents } = node;
  const hasItems = !!contents?.items;
  let hasMissedChange = false;
  if (change.type !== "splice") {
    const key = hasItems || typeof change.key !== "number" || isMap(object) ? change.key : `${change.key}`;
    hasMissedChange = isObject(change.oldValue) && childAt(node, key) !== nodeOf(node.tree!, change.oldValue);
    setChild(node, key, valueAt(object, key), work);
  } else if (hasItems && change.key !== undefined) spliceChildren(node, change, work);
  else return true;
  if (!contents) return hasMissedChange;

  const isIndexWrite = hasItems && change.type !== "splice";
  if (!isIndexWrite) contents.size += growthOf(change);
  else if (typeof change.key === "number") contents.size = Math.max(contents.size, change.key + 1);
  const size = isArray(object) ? object.length : isMap(object) ? sizeOf(object) : contents.size;
  return hasMissedChange || size !== contents.size;
}

function finishChange(work: PendingWork): void {
  if (!work.edits) return;
  finishWork(work);
  if (!work.newObjects.length) return;
  // An object that has just joined may have a cached audience, with which its writes would skip the trees.
  audiencesChanged();
  noteUnderConstruction(work, recheck);
}

function syncAndCompare(node: TreeNode, object: object, work: PendingWork): Comparison {
  const { edits } = work;
  syncNode(node, object, work);
  return work.edits === edits ? "same" : "differed";
}

/** For an object that may have changed with no record. */
function recheck(node: TreeNode, object: object): void {
  const work = createWork();
  const comparison = syncAndCompare(node, object, work);
  finishChange(work);
  node.tree?.onWrite?.(node, undefined, comparison);
}

/** As `applyChange`. An object that refuses inspection counts as having missed a change. */
function tryChange(node: TreeNode, object: object, change: Change, work: PendingWork): boolean {
  try {
    return applyChange(node, object, change, work);
  } catch {
    return true;
  }
}

/** Comparing a large object is slow, so that is done only after a missed change, or once `nextCompareAt` has come. */
function updateInspectable(node: TreeNode, object: object, change: Change, work: PendingWork): void {
  const hasMissedChange = tryChange(node, object, change, work);
  const large = node.contents && node.contents.size > MAX_SMALL_SIZE ? node.contents : undefined;
  const started = large ? clock.now() : 0;
  const isDue = hasMissedChange || !large || started >= large.nextCompareAt;
  const comparison = isDue ? syncAndCompare(node, object, work) : "skipped";
  const { onWrite } = node.tree!;
  finishChange(work);
  onWrite?.(node, change, comparison);
  // On a coarse or faked clock the comparison seems to take no time. So assume at least 1 ms for 100,000 entries.
  if (large && isDue) large.nextCompareAt = started + PAUSE_FACTOR * Math.max(clock.now() - started, large.size / 1e5);
}

export function updateTree(node: TreeNode, object: object, change: Change): void {
  const { root, keys, onWrite } = node.tree!;
  // Most writes put a number or a text into a leaf.
  const isPlainUpdate = change.type === "update" && !node.contents && !isObject(change.value);
  if (isPlainUpdate) {
    node.isOrdinary ??= !isProxy(object) && !isView(object) && !isMap(object);
    if (node.isOrdinary && isStillLeaf(object, change.key)) return onWrite?.(node, change, "same");
  }
  const work = createWork();
  if (node === root && keys) syncNode(node, object, work);
  else if (!isOpaque(node, object)) return updateInspectable(node, object, change, work);
  else if (change.type !== "splice") setChild(node, change.key, change.value, work);
  finishChange(work);
  onWrite?.(node, change, "skipped");
}
