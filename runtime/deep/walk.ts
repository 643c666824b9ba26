// Reads objects into a tree. It runs no getter and, where the host can tell a Proxy, no trap.
import { isKey } from "../state/arguments.ts";
import { forEachItem } from "../state/items.ts";
import { entryOf, forEachEntry, hasEntry, sizeOf } from "../state/natives.ts";
import type { Change } from "../state/types.ts";
import { isArray, isMap, isProxy, isView, peek, toIndex } from "../state/values.ts";
import {
  childAt,
  contentsOf,
  createNode,
  forEachChild,
  hold,
  isItem,
  nodeOf,
  release,
  settle,
  type TreeNode,
} from "./tree.ts";

/** The work that one change leaves: objects that are new to the tree, and nodes that have lost their parent. */
export interface Work {
  fresh: object[];
  freshNodes: TreeNode[];
  loose: TreeNode[];
  /** How many references have been changed. */
  edits: number;
}

export const createWork = (): Work => ({ fresh: [], freshNodes: [], loose: [], edits: 0 });

/** An object with more entries than this is large: it is not compared with its node at every change. */
export const SMALL = 32;

/** Array methods take their items on the stack, so a long run goes in by pieces. */
const CHUNK = 4096;

const { getOwnPropertyNames, getOwnPropertySymbols } = Object;

/** A root has been given to us to look at, and `patches` has to serialise whatever it finds. */
export const isOpaque = (node: TreeNode, object: object): boolean =>
  !!node.parent && !node.tree!.tap && isProxy(object);

/** Records that `key` of `node`'s object holds `value`. */
export function put(node: TreeNode, key: unknown, value: unknown, work: Work): void {
  const tree = node.tree!;
  const old = childAt(node, key);
  let child: TreeNode | undefined;
  if (typeof value === "object" && value) {
    const first = tree.nodes.get(value);
    child = first && nodeOf(tree, value);
    if (!child) {
      child = createNode(tree, value, first);
      work.fresh.push(value);
      work.freshNodes.push(child);
    }
  }
  if (child === old) return;
  work.edits++;
  if (old) release(node, old, work.loose);
  if (child) hold(node, child, key);
  const contents = contentsOf(node);
  if (isItem(node, key)) contents.items![key] = child;
  else if (child) (contents.slots ??= new Map()).set(key, child);
  else contents.slots!.delete(key);
}

/** What an object holds under a key, as a walk would find it. */
export const valueAt = (object: object, key: unknown): unknown =>
  isMap(object) && hasEntry(object, key) ? entryOf(object, key) : isKey(key) ? peek(object, key) : undefined;

function putOwn(node: TreeNode, object: object, key: PropertyKey, work: Work): void {
  const value = peek(object, key);
  if (typeof value === "object" && value !== null) put(node, key, value, work);
}

/** Puts each object that `object` holds, and returns how many entries it has. */
function putAll(node: TreeNode, object: object, work: Work): number {
  const names = getOwnPropertyNames(object);
  const symbols = getOwnPropertySymbols(object);
  for (let index = 0; index < symbols.length; index++) putOwn(node, object, symbols[index]!, work);
  if (isArray(object)) {
    const dense = names[object.length] === "length" ? object.length : 0;
    contentsOf(node).items ??= [];
    for (let index = 0; index < names.length; index++)
      putOwn(node, object, index < dense ? index : toIndex(names[index]), work);
    return object.length;
  }
  for (let index = 0; index < names.length; index++) putOwn(node, object, names[index]!, work);
  if (!isMap(object)) return names.length;
  forEachEntry(object, (value, key) => typeof value === "object" && put(node, key, value, work));
  return sizeOf(object);
}

/** A quick look at an object whose node has no children: whether it has come to hold one, or to be large. */
export function isStillLeaf(object: object, writtenKey: unknown): boolean {
  const keys = Object.keys(object);
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index]!;
    if (key !== writtenKey && typeof peek(object, key) === "object") return false;
  }
  return keys.length <= SMALL;
}

/** Makes a node's references those that its object has now. */
export function compare(node: TreeNode, object: object, work: Work): void {
  const { root, keys } = node.tree!;
  try {
    if (node === root && keys) return keys.forEach((key) => put(node, key, valueAt(object, key), work));
    if (isView(object) || isOpaque(node, object)) return;
    if (node.contents) forEachChild(node, (_, key) => put(node, key, valueAt(object, key), work));
    const size = putAll(node, object, work);
    if (node.contents || size > SMALL) contentsOf(node).size = size;
  } catch {
    // An object that refuses inspection, such as a revoked Proxy, is a leaf.
  }
}

export function splice(node: TreeNode, { key, value, oldValue }: Change, work: Work): void {
  const start = key as number;
  const added = value as unknown[];
  const removedCount = (oldValue as unknown[]).length;
  const items = node.contents!.items!;
  forEachItem(items, start, Math.min(start + removedCount, items.length), (_, index) =>
    put(node, index, undefined, work),
  );

  let growth = added.length - removedCount;
  if (items.length <= start + removedCount) items.length = Math.min(items.length, start);
  else if (start === 0 && growth === -1) items.shift();
  else if (growth < 0) items.splice(start, -growth);
  else for (; growth > 0; growth -= CHUNK) items.splice(start, 0, ...Array<undefined>(Math.min(growth, CHUNK)));
  forEachItem(added, 0, added.length, (item, offset) => put(node, start + offset, item.value, work));
}

/** Walks what is new, then drops what can no longer be reached. The lists grow as they are walked: no recursion. */
export function finishWork(work: Work): void {
  for (let index = 0; index < work.fresh.length; index++) compare(work.freshNodes[index]!, work.fresh[index]!, work);
  settle(work.loose);
}
