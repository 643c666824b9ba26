// Keeps one tree in step with one change.
//
// Uncompiled code writes behind our back, so a change is also the moment to compare the whole object with its node.
import { audiencesChanged } from "../state/hub.ts";
import { sizeOf } from "../state/natives.ts";
import type { Change } from "../state/types.ts";
import { attempt, isArray, isMap, isObject } from "../state/values.ts";
import { childAt, nodeOf, type Comparison, type TreeNode } from "./tree.ts";
import { noteUnfinished } from "./unfinished.ts";
import { compare, createWork, finishWork, isOpaque, put, SMALL, splice, valueAt, type Work } from "./walk.ts";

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

export function followChange(node: TreeNode, object: object, change: Change): void {
  const tree = node.tree!;
  const work = createWork();
  let comparison: Comparison = "skipped";
  let started: number | undefined;
  if (node === tree.root && tree.keys) compare(node, object, work);
  else if (isOpaque(node, object)) {
    if (change.type !== "splice") put(node, change.key, change.value, work);
  } else {
    const isOff = attempt(() => applyChange(node, object, change, work), 0) ?? true;
    const isLarge = (node.contents?.size ?? 0) > SMALL;
    const now = isLarge ? clock.now() : 0;
    if (isOff || !isLarge || now >= node.contents!.restsUntil) {
      comparison = compareNow(node, object, work);
      if (isLarge) started = now;
    }
  }
  finish(work);
  tree.tap?.(node, change, comparison);
  if (started === undefined || !node.contents) return;
  // A coarse or stopped clock must not make every change compare.
  node.contents.restsUntil = started + REST_FACTOR * Math.max(clock.now() - started, node.contents.size / 1e5);
}
