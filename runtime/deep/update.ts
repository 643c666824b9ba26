// Updates one tree for one change.
//
// Uncompiled code may have changed the same object earlier, and that gave no record. To catch up with such a missed
// change, we compare the whole object with its node whenever a record for it comes.
import { growthOf } from "../delivery/publish.ts";
import { sizeOf } from "../state/natives.ts";
import { audiencesChanged } from "../state/shared.ts";
import type { Change } from "../state/types.ts";
import { hasEntries, isArray, isObject, isProxy, isView } from "../state/values.ts";
import { valueAt } from "./children.ts";
import { childAt, nodeOf, type Comparison, type TreeNode } from "./tree.ts";
import { noteUnderConstruction } from "./under-construction.ts";
import {
  createWork,
  finishWork,
  isOpaque,
  leafKeys,
  MAX_SMALL_SIZE,
  setChild,
  spliceChildren,
  syncNode,
  type PendingWork,
} from "./walk.ts";

/** What each write adds to a large object's allowance. So one of 10,000 entries is compared at every 5,000th change. */
const ALLOWANCE_PER_WRITE = 2;

/** Applies the change to the node. Returns whether the record shows that an earlier change was missed. */
function applyChange(node: TreeNode, object: object, change: Change, work: PendingWork): boolean {
  const { contents } = node;
  const hasItems = !!contents?.items;
  let hasMissedChange = false;
  if (change.type !== "splice") {
    const key = hasItems || typeof change.key !== "number" || hasEntries(object) ? change.key : `${change.key}`;
    hasMissedChange = isObject(change.oldValue) && childAt(node, key) !== nodeOf(node.tree!, change.oldValue);
    setChild(node, key, valueAt(object, key), work);
  } else if (hasItems && change.key !== undefined) spliceChildren(node, change, work);
  else return true;
  if (!contents) return hasMissedChange;

  const isIndexWrite = hasItems && change.type !== "splice";
  if (!isIndexWrite) contents.size += growthOf(change);
  else if (typeof change.key === "number") contents.size = Math.max(contents.size, change.key + 1);
  const size = isArray(object) ? object.length : hasEntries(object) ? sizeOf(object) : contents.size;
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

/** Comparing a large object is slow, so that is done only after a missed change, or if its allowance covers it. */
function isComparisonDue({ contents }: TreeNode): boolean {
  if (!contents || contents.size <= MAX_SMALL_SIZE) return true;
  contents.allowance += ALLOWANCE_PER_WRITE;
  if (contents.allowance < contents.size) return false;
  contents.allowance -= contents.size;
  return true;
}

/** Whether the object has no children before or after the change. It also updates the node's `dataKeys`. */
function staysLeaf(node: TreeNode, object: object, change: Change): boolean {
  const key = change.key as string;
  if (change.type !== "update" || node.contents || isObject(change.value) || node.dataKeys === null) return false;
  if (!node.dataKeys && (isProxy(object) || isView(object) || hasEntries(object))) return !!(node.dataKeys = null);
  return !!(node.dataKeys = leafKeys(object, node.dataKeys?.includes(key) ? key : undefined));
}

/** The record of a Proxy or a setter has no old value, so that may have been an object. */
const movesObjects = ({ type, value, oldValue }: Change) =>
  type !== "update" || oldValue === undefined || isObject(oldValue) || isObject(value);

export function updateTree(node: TreeNode, object: object, change: Change): void {
  const { root, keys, onWrite, isCompared } = node.tree!;
  const needsNoComparison = isCompared?.(object);
  if (needsNoComparison && !movesObjects(change)) return;
  // Most writes put a number or a text into a leaf.
  if (staysLeaf(node, object, change)) return onWrite?.(node, change, "same");
  node.dataKeys &&= undefined;
  const work = createWork();
  let comparison: Comparison = "skipped";
  if (node === root && keys) syncNode(node, object, work);
  else if (!isOpaque(node, object)) {
    if (tryChange(node, object, change, work) || (!needsNoComparison && isComparisonDue(node)))
      comparison = syncAndCompare(node, object, work);
  } else if (change.type !== "splice") setChild(node, change.key, change.value, work);
  finishChange(work);
  onWrite?.(node, change, comparison);
}
