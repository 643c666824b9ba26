// Where each object sits under a deep root.
//
// Uncompiled code can change the objects unseen, so nothing here looks at them. Every object has one node per tree, and
// the nodes record every reference between them. One reference to each node is its `parent`, and these give its path.
// Nodes never refer to objects, so a child that lives on does not keep the root alive.
//
// Guards and `patches` of other copies of the runtime read these nodes, so a field that they read keeps its name.
import { forEachItem, MAX_SCAN } from "../state/array-items.ts";
import type { IgnoredKeys } from "../state/ignored-keys.ts";
import type { Channel } from "../state/shared-types.ts";
import type { Change } from "../state/types.ts";

/** Runs at the time of each write, before any listener. With no `change`, the object may have changed unseen. */
export type OnWrite = (node: TreeNode, change: Change | undefined, comparison: Comparison) => void;

/** Runs for each object that comes into a tree, before the tree looks into it. */
export type OnJoin = (object: object, tree: Tree) => void;

/** Whether an object was compared with its node at a change, and if so whether they differed. */
export type Comparison = "skipped" | "same" | "differed";

export interface Tree extends Channel {
  /**
   * Each object's first node; the forest's trees share it. A private field on the object would be quicker to fill,
   * but would change its hidden class and make listing its keys four times slower.
   */
  nodes: WeakMap<object, TreeNode>;
  /** Absent once the tree has ended. */
  root: TreeNode | undefined;
  /** The root's keys that are followed; all, if absent. */
  keys: Set<unknown> | undefined;
  onWrite: OnWrite | undefined;
  onJoin: OnJoin | undefined;
  /**
   * Only a history's tree has it. It says whether the object has been compared with its node in this step, which is
   * often enough. Such a tree makes no records with paths: a history needs none.
   */
  isCompared: ((object: object) => boolean) | undefined;
  ignored: IgnoredKeys;
}

export interface TreeNode {
  /** Absent once the object has left the tree. */
  tree: Tree | undefined;
  parent: TreeNode | undefined;
  /** Where in `parent` it was last seen. */
  key: unknown;
  /** The references to it besides the one from `parent`. In `{ a: item, b: item }`, `b` is one. */
  others: OtherReferences | undefined;
  contents: Contents | undefined;
  /**
   * For an object with no children: its keys, which were all data properties at its last change. `null` for a Proxy, a
   * map, a set or a typed array. `undefined` until a write has asked.
   */
  dataKeys: string[] | null | undefined;
  /** The same object's node in another tree. */
  next: TreeNode | undefined;
}

interface OtherReferences {
  /** How many references each node holds. */
  counts: Map<TreeNode, number>;
  /** Where the last search of `counts` stopped. Starting afresh would step over every deleted entry each time. */
  cursor: Iterator<TreeNode, undefined>;
  /** The key of the reference that was added last. */
  lastKey?: unknown;
}

/** What an object refers to. A small object that refers to nothing has none. */
export interface Contents {
  /** An array's items. Splicing this along with the array spares renumbering them. */
  items: (TreeNode | undefined)[] | undefined;
  /** The children under property names, private names, map keys and set members. */
  slots: Map<unknown, TreeNode> | undefined;
  /** How many items, entries or properties the object should have. */
  size: number;
  /** How many entries of a large object may be compared. Each write adds to it: see update.ts. */
  allowance: number;
  /** How many steps `searchItems` has spent on this array since it was last renumbered. */
  searched: number;
}

/**
 * A node that loses its parent can take another referrer as parent, if that one still leads to the root. Checking this
 * climbs the tree. After this many steps we assume that it does not, and `reattachOrDrop` decides the slow way.
 */
const MAX_STEPS_TO_ROOT = 100;

/** Enough to compare an object of 40 entries at each of its first 25 changes, and one of 1,000 at its first. */
const FIRST_ALLOWANCE = 1024;

export const contentsOf = (node: TreeNode): Contents =>
  (node.contents ??= { items: undefined, slots: undefined, size: 0, allowance: FIRST_ALLOWANCE, searched: 0 });

export const isItem = (parent: TreeNode, key: unknown): key is number =>
  typeof key === "number" && !!parent.contents?.items;

export const childAt = (parent: TreeNode, key: unknown): TreeNode | undefined =>
  isItem(parent, key) ? parent.contents!.items![key] : parent.contents?.slots?.get(key);

export function forEachChild({ contents }: TreeNode, visit: (child: TreeNode, key: unknown) => void): void {
  const items = contents?.items;
  if (items && items.length > MAX_SCAN)
    forEachItem(items, 0, items.length, ({ value }, index) => value && visit(value, index));
  else items?.forEach((child, index) => child && visit(child, index));
  contents?.slots?.forEach(visit);
}

export function nodeOf(tree: Tree, value: unknown): TreeNode | undefined {
  let node = tree.nodes.get(value as object);
  while (node && node.tree !== tree) node = node.next;
  return node;
}

/** The first of an object's nodes that is still in a tree. */
export function liveNode(node: TreeNode | undefined): TreeNode | undefined {
  while (node && !node.tree?.root) node = node.next;
  return node;
}

export function createNode(tree: Tree, object: object, next: TreeNode | undefined): TreeNode {
  const node = {
    tree,
    parent: undefined,
    key: undefined,
    others: undefined,
    contents: undefined,
    dataKeys: undefined,
    next: liveNode(next),
  };
  tree.nodes.set(object, node);
  tree.onJoin?.(object, tree);
  return node;
}

function countOther(node: TreeNode, parent: TreeNode, step: number): void {
  if (!node.others) {
    const counts = new Map<TreeNode, number>();
    node.others = { counts, cursor: counts.keys() };
  }
  const { counts } = node.others;
  const count = (counts.get(parent) ?? 0) + step;
  if (count) counts.set(parent, count);
  else counts.delete(parent);
}

/** Counts a new reference. The caller records where it is. */
export function addReference(parent: TreeNode, child: TreeNode, key: unknown): void {
  if (child.parent || child === child.tree!.root) {
    countOther(child, parent, 1);
    child.others!.lastKey = key;
  } else {
    child.parent = parent;
    child.key = key;
  }
}

/** Removes a reference. A node that has lost its parent goes on `detached`, for `reattachOrDrop`. */
export function removeReference(parent: TreeNode, child: TreeNode, detached: TreeNode[]): void {
  if (child.others?.counts.has(parent)) return countOther(child, parent, -1);
  child.parent = undefined;
  detached.push(child);
}

function reachesRoot(node: TreeNode): boolean {
  for (let steps = 0; node.parent && steps < MAX_STEPS_TO_ROOT; steps++) node = node.parent;
  return node === node.tree!.root;
}

function adopt(parent: TreeNode, node: TreeNode): void {
  countOther(node, parent, -1);
  node.parent = parent;
}

/** Makes another node that refers to it the parent, if `isUsable` accepts one. */
function reparent(node: TreeNode, isUsable: (referrer: TreeNode) => boolean): boolean {
  const { others } = node;
  if (!others) return false;
  for (let left = others.counts.size; left > 0; left--) {
    const referrer = others.cursor.next().value ?? (others.cursor = others.counts.keys()).next().value!;
    if (!isUsable(referrer)) continue;
    adopt(referrer, node);
    return true;
  }
  return false;
}

/**
 * The detached nodes, and those below them, for which no new parent near the root was found. Their references become
 * `others`.
 */
function findOrphans(detached: TreeNode[]): Set<TreeNode> {
  const orphans = new Set<TreeNode>();
  for (const node of detached) {
    if (node.parent || orphans.has(node) || reparent(node, reachesRoot)) continue;
    orphans.add(node);
    forEachChild(node, (child) => {
      if (child.parent !== node) return;
      child.parent = undefined;
      countOther(child, node, 1);
      detached.push(child);
    });
  }
  return orphans;
}

/** Finds each detached node a new parent, or drops it. The lists grow as they are walked: no recursion. */
export function reattachOrDrop(detached: TreeNode[]): void {
  if (!detached.length) return;
  const orphans = findOrphans(detached);
  const reattached = [...orphans].filter((node) => reparent(node, (referrer) => !orphans.has(referrer)));
  for (const node of reattached) {
    forEachChild(node, (child) => {
      if (child.parent || !orphans.has(child)) return;
      adopt(node, child);
      reattached.push(child);
    });
  }
  for (const node of orphans) {
    if (node.parent) continue;
    forEachChild(node, (child) => child.others?.counts.delete(node));
    node.tree = node.others = node.contents = undefined;
  }
}

/**
 * A splice moves items without updating each node's `key`. This searches for the node's index, starting from `lastKey`.
 * It gives up once all searches of this array add up to its length: renumbering every item is then cheaper.
 */
export function searchItems(node: TreeNode, lastKey: unknown, contents: Contents): number | undefined {
  const items = contents.items ?? [];
  const seen = typeof lastKey === "number" ? Math.min(lastKey, items.length - 1) : 0;
  // An item is near where it was last seen or, in a queue, near the front.
  for (let distance = 0; contents.searched++ < items.length; distance++) {
    for (const index of [seen + distance, seen - distance, distance])
      if (index >= 0 && items[index] === node) return index;
  }
  contents.searched = 0;
  return undefined;
}

/** The node's key in its parent, as it is now. Once searches have cost as much as renumbering would, it renumbers. */
export function keyOf(node: TreeNode): unknown {
  const parent = node.parent!;
  // Only an item, or a node that has had several references, can have moved.
  if (!node.others && !parent.contents!.items) return node.key;
  if (childAt(parent, node.key) === node) return node.key;
  const index = searchItems(node, node.key, parent.contents!);
  if (index !== undefined) return (node.key = index);
  forEachChild(parent, (child, key) => {
    if (child.parent === parent) child.key = key;
  });
  return node.key;
}

/** The keys from the root to `key` of this node. */
export function pathTo(node: TreeNode, key: unknown): unknown[] {
  let depth = 0;
  for (let above = node.parent; above; above = above.parent) depth++;
  const path = Array<unknown>(depth + 1);
  path[depth] = key;
  for (; depth > 0; node = node.parent!) path[--depth] = keyOf(node);
  return path;
}
