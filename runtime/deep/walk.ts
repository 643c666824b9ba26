// Reads objects into a tree. It runs no getter and, where the host can tell a Proxy, no trap.
import { isKey } from "../state/arguments.ts";
import { forEachItem } from "../state/array-items.ts";
import { entryOf, forEachEntry, hasEntry, sizeOf } from "../state/natives.ts";
import type { Change } from "../state/types.ts";
import { isArray, isMap, isProxy, isView, peek, toIndex } from "../state/values.ts";
import {
  addReference,
  childAt,
  contentsOf,
  createNode,
  forEachChild,
  isItem,
  nodeOf,
  reattachOrDrop,
  removeReference,
  type TreeNode,
} from "./tree.ts";

/** The work that one change leaves: objects that are new to the tree, and nodes that have lost their parent. */
export interface PendingWork {
  newObjects: object[];
  newNodes: TreeNode[];
  detached: TreeNode[];
  /** How many references have been changed. */
  edits: number;
}

export const createWork = (): PendingWork => ({ newObjects: [], newNodes: [], detached: [], edits: 0 });

/** An object with more entries than this is large: it is not compared with its node at every change. */
export const MAX_SMALL_SIZE = 32;

/** Spreading a long list into `splice` would overflow the stack, so items are inserted this many at a time. */
const CHUNK = 4096;

const { getOwnPropertyNames, getOwnPropertySymbols } = Object;

/** Looking into a Proxy runs its traps. We do so only if it is the root, or if `patches` has to serialise it anyway. */
export const isOpaque = (node: TreeNode, object: object): boolean =>
  !!node.parent && !node.tree!.onWrite && isProxy(object);

/** Records that `key` of `node`'s object holds `value`. */
export function setChild(node: TreeNode, key: unknown, value: unknown, work: PendingWork): void {
  const tree = node.tree!;
  const old = childAt(node, key);
  let child: TreeNode | undefined;
  if (typeof value === "object" && value) {
    const first = tree.nodes.get(value);
    child = first && nodeOf(tree, value);
    if (!child) {
      child = createNode(tree, value, first);
      work.newObjects.push(value);
      work.newNodes.push(child);
    }
  }
  if (child === old) return;
  work.edits++;
  if (old) removeReference(node, old, work.detached);
  if (child) addReference(node, child, key);
  const contents = contentsOf(node);
  if (isItem(node, key)) contents.items![key] = child;
  else if (child) (contents.slots ??= new Map()).set(key, child);
  else contents.slots!.delete(key);
}

/** A map's entry, or else an own data property's value. It runs no getter. */
export const valueAt = (object: object, key: unknown): unknown =>
  isMap(object) && hasEntry(object, key) ? entryOf(object, key) : isKey(key) ? peek(object, key) : undefined;

function setOwnChild(node: TreeNode, object: object, key: PropertyKey, work: PendingWork): void {
  const value = peek(object, key);
  if (typeof value === "object" && value !== null) setChild(node, key, value, work);
}

/** Records each object that `object` holds, and returns how many entries it has. */
function setAllChildren(node: TreeNode, object: object, work: PendingWork): number {
  const names = getOwnPropertyNames(object);
  const symbols = getOwnPropertySymbols(object);
  for (let index = 0; index < symbols.length; index++) setOwnChild(node, object, symbols[index]!, work);
  if (isArray(object)) {
    // Indexes are listed first, then `length`. If `length` is at this position, there is no hole and no name to parse.
    const dense = names[object.length] === "length" ? object.length : 0;
    contentsOf(node).items ??= [];
    for (let index = 0; index < names.length; index++)
      setOwnChild(node, object, index < dense ? index : toIndex(names[index]), work);
    return object.length;
  }
  for (let index = 0; index < names.length; index++) setOwnChild(node, object, names[index]!, work);
  if (!isMap(object)) return names.length;
  forEachEntry(object, (value, key) => typeof value === "object" && setChild(node, key, value, work));
  return sizeOf(object);
}

/** A quick check of an object whose node has no children: whether it is still small, and still holds no object. */
export function isStillLeaf(object: object, writtenKey: unknown): boolean {
  const keys = Object.keys(object);
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index]!;
    if (key !== writtenKey && typeof peek(object, key) === "object") return false;
  }
  return keys.length <= MAX_SMALL_SIZE;
}

/** Makes a node's references those that its object has now. */
export function syncNode(node: TreeNode, object: object, work: PendingWork): void {
  const { root, keys } = node.tree!;
  try {
    if (node === root && keys) return keys.forEach((key) => setChild(node, key, valueAt(object, key), work));
    if (isView(object) || isOpaque(node, object)) return;
    if (node.contents) forEachChild(node, (_, key) => setChild(node, key, valueAt(object, key), work));
    const size = setAllChildren(node, object, work);
    if (node.contents || size > MAX_SMALL_SIZE) contentsOf(node).size = size;
  } catch {
    // An object that refuses inspection, such as a revoked Proxy, is a leaf.
  }
}

export function spliceChildren(node: TreeNode, { key, value, oldValue }: Change, work: PendingWork): void {
  const start = key as number;
  const added = value as unknown[];
  const removedCount = (oldValue as unknown[]).length;
  const items = node.contents!.items!;
  forEachItem(items, start, Math.min(start + removedCount, items.length), (_, index) =>
    setChild(node, index, undefined, work),
  );

  let growth = added.length - removedCount;
  if (items.length <= start + removedCount) items.length = Math.min(items.length, start);
  else if (start === 0 && growth === -1) items.shift();
  else if (growth < 0) items.splice(start, -growth);
  else for (; growth > 0; growth -= CHUNK) items.splice(start, 0, ...Array<undefined>(Math.min(growth, CHUNK)));
  forEachItem(added, 0, added.length, (item, offset) => setChild(node, start + offset, item.value, work));
}

/** Walks what is new, then drops what can no longer be reached. The lists grow as they are walked: no recursion. */
export function finishWork(work: PendingWork): void {
  for (let index = 0; index < work.newObjects.length; index++)
    syncNode(work.newNodes[index]!, work.newObjects[index]!, work);
  reattachOrDrop(work.detached);
}
