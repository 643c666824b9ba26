// Reads objects into a tree. It runs no getter and, where the host can tell a Proxy, no trap.
import { forEachItem, MAX_SCAN } from "../state/array-items.ts";
import type { Change } from "../state/types.ts";
import { descriptorOf, isArray, isProxy, isView, peek } from "../state/values.ts";
import { forEachValue, valueAt } from "./children.ts";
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

/** Looking into a Proxy runs its traps. We do so only if it is the root, or if `patches` has to serialise it anyway. */
export const isOpaque = (node: TreeNode, object: object): boolean =>
  !!node.parent && !node.tree!.onWrite && isProxy(object);

/** Records that `key` of `node`'s object holds `value`. */
export function setChild(node: TreeNode, key: unknown, value: unknown, work: PendingWork): void {
  const tree = node.tree!;
  const old = childAt(node, key);
  let child: TreeNode | undefined;
  if (typeof value === "object" && value && !tree.ignored?.has(key)) {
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

/** Listing the keys of an array takes twenty times as long as reading its items. So a long one's are listed only once. */
const MAX_LISTED_LENGTH = 1024;

/** Records each object that `object` holds, and returns how many entries it has. */
function setAllChildren(node: TreeNode, object: object, work: PendingWork): number {
  const visit = (value: unknown, key: unknown) => typeof value === "object" && setChild(node, key, value, work);
  if (!isArray(object)) return forEachValue(object, visit);
  const { length } = object;
  const contents = contentsOf(node);
  if (contents.items && length > MAX_LISTED_LENGTH && length <= MAX_SCAN) {
    for (let index = 0; index < length; index++) visit(peek(object, index), index);
    return length;
  }
  contents.items ??= [];
  return forEachValue(object, visit);
}

/** A quick check of an object whose node has no children: its keys, if it is still small and holds only primitives. */
export function leafKeys(object: object, knownKey: unknown): string[] | undefined {
  const keys = Object.keys(object);
  for (let index = 0; index < keys.length; index++) {
    if (keys[index] === knownKey) continue;
    const { value, writable } = descriptorOf(object, keys[index]!)!;
    if (writable === undefined || (typeof value === "object" && value !== null)) return undefined;
  }
  return keys.length <= MAX_SMALL_SIZE ? keys : undefined;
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
