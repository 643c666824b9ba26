// Where each object sits under a deep root.
//
// Every object has one node per tree. Its `parent` edges form a spanning tree, so a path costs its depth; further
// references (sharing, cycles) wait in `others` until the main one is cut. Nodes never refer to objects, so a child
// that lives on does not keep the root alive.
import type { Channel } from "../state/hub.ts";
import type { Change } from "../state/types.ts";
import { attempt, is, isArray, isMap, peek, toIndex } from "../state/values.ts";

export type Tap = (change: Change, node: TreeNode) => void;

export interface Tree extends Channel {
  nodes: WeakMap<object, TreeNode>;
  root: TreeNode | undefined;
  /** The root's keys that are followed; all, if absent. */
  keys: Set<unknown> | undefined;
  /** Runs at the time of each write, before any listener. */
  tap: Tap | undefined;
}

export interface TreeNode {
  tree: Tree;
  parent: TreeNode | undefined;
  /** The key in `parent`. For an array item, only where it was last seen. */
  key: unknown;
  /** Further parents, and how many references each holds under each key. */
  others: Map<TreeNode, Map<unknown, number>> | undefined;
  /** For an array, its items' nodes. Splicing this along with the array spares renumbering them. */
  items: (TreeNode | undefined)[] | undefined;
  /** The same object's node in another tree. */
  next: TreeNode | undefined;
  isDropped: boolean;
}

/** How far to look for the root before taking a subtree apart, which is always right but costs its size. */
const MAX_CLIMB = 100;

export const isItem = (parent: TreeNode, key: unknown): key is number => !!parent.items && typeof key === "number";

/** The items of one array share an edge key, since their indexes move. */
const edgeKey = (parent: TreeNode, key: unknown) => (isItem(parent, key) ? 0 : key);

export function nodeOf(tree: Tree, value: unknown): TreeNode | undefined {
  let node = tree.nodes.get(value as object);
  while (node && node.tree !== tree) node = node.next;
  return node;
}

export function createNode(tree: Tree, object: object): TreeNode {
  const isFiltered = !tree.root && tree.keys;
  const node = {
    tree,
    parent: undefined,
    key: undefined,
    others: undefined,
    items: !isFiltered && attempt(isArray, object) ? [] : undefined,
    next: tree.nodes.get(object),
    isDropped: false,
  };
  tree.nodes.set(object, node);
  return node;
}

function dropNode(node: TreeNode, object: object): void {
  const { nodes } = node.tree;
  let previous = nodes.get(object);
  node.isDropped = true;
  if (previous !== node) {
    while (previous && previous.next !== node) previous = previous.next;
    if (previous) previous.next = node.next;
  } else if (node.next) nodes.set(object, node.next);
  else nodes.delete(object);
}

function countOther(node: TreeNode, parent: TreeNode, key: unknown, step: number): void {
  const others = (node.others ??= new Map<TreeNode, Map<unknown, number>>());
  const counts = others.get(parent) ?? new Map<unknown, number>();
  const count = (counts.get(key) ?? 0) + step;
  if (count) counts.set(key, count);
  else counts.delete(key);
  if (counts.size) others.set(parent, counts);
  else others.delete(parent);
}

type Edit = (parent: TreeNode, key: unknown, value: unknown, work: object[]) => void;

/** Adds an edge. An object that is new to the tree goes on `fresh`, for `settle` to walk. */
export const link: Edit = (parent, key, value, fresh) => {
  if (typeof value !== "object" || !value) return;
  const { tree } = parent;
  let node = nodeOf(tree, value);
  if (node === tree.root) return;
  if (!node) {
    node = createNode(tree, value);
    fresh.push(value);
  }
  if (isItem(parent, key)) parent.items![key] = node;
  if (node.parent && !node.parent.isDropped) countOther(node, parent, edgeKey(parent, key), 1);
  else {
    node.parent = parent;
    node.key = key;
  }
};

/** Removes an edge. An object that lost its main edge goes on `loose`, for `settle` to rehang or drop. */
export const cut: Edit = (parent, key, value, loose) => {
  const node = typeof value === "object" && nodeOf(parent.tree, value);
  if (!node) return;
  const edge = edgeKey(parent, key);
  if (isItem(parent, key) && parent.items![key]) parent.items![key] = undefined;
  if (node.others?.get(parent)?.has(edge)) countOther(node, parent, edge, -1);
  else if (node.parent === parent && is(edgeKey(parent, node.key), edge)) {
    node.parent = undefined;
    loose.push(value!);
  }
};

/** Applies `edit` to each own data property, array item and map value. */
function editChildren(node: TreeNode, object: object, edit: Edit, work: object[]): void {
  const only = node === node.tree.root && node.tree.keys;
  const visit = (value: unknown, key: unknown) => {
    if (!only || only.has(typeof key === "string" && !isMap(object) ? toIndex(key) : key)) edit(node, key, value, work);
  };
  try {
    if (ArrayBuffer.isView(object)) return;
    const hasItems = isArray(object);
    for (const key of Reflect.ownKeys(object)) {
      const value = peek(object, key);
      if (typeof value === "object") visit(value, hasItems ? toIndex(key) : key);
    }
    if (isMap(object)) Map.prototype.forEach.call(object, visit);
  } catch {
    // An object that refuses inspection, such as a revoked Proxy, is a leaf.
  }
}

function reachesRoot(node: TreeNode): boolean {
  for (let steps = 0; node.parent && steps < MAX_CLIMB; steps++) node = node.parent;
  return node === node.tree.root;
}

/** Makes another reference the main edge, if `isUsable` accepts its holder. */
function rehang(node: TreeNode, isUsable: (parent: TreeNode) => boolean): boolean {
  for (const [parent, counts] of node.others ?? []) {
    if (!isUsable(parent)) continue;
    node.parent = parent;
    [node.key] = counts.keys();
    countOther(node, parent, node.key, -1);
    return true;
  }
  return false;
}

/** Walks what `link` added, then drops what `cut` left unreachable. The lists grow as they are walked: no recursion. */
export function settle(tree: Tree, fresh: object[], loose: object[]): void {
  for (const object of fresh) editChildren(nodeOf(tree, object)!, object, link, fresh);
  if (!loose.length) return;
  const orphans = new Map<TreeNode, object>();
  for (const object of loose) {
    const node = nodeOf(tree, object)!;
    if (node.parent || orphans.has(node) || rehang(node, reachesRoot)) continue;
    orphans.set(node, object);
    editChildren(node, object, cut, loose);
  }
  // With the orphans' own edges gone, any edge that is left comes from outside.
  const survivors: object[] = [];
  orphans.forEach((object, node) => {
    if (rehang(node, (parent) => !parent.isDropped)) survivors.push(object);
    else dropNode(node, object);
  });
  settle(tree, survivors, []);
}

/** The node's key in its main parent, as it is now. */
export function keyOf(node: TreeNode): unknown {
  const { key } = node;
  const parent = node.parent!;
  if (!isItem(parent, key)) return key;
  const items = parent.items!;
  const seen = Math.min(key, items.length - 1);
  // An item is near where it was last seen or, in a queue, near the front.
  for (let distance = 0; distance < items.length; distance++) {
    if (items[seen + distance] === node) return (node.key = seen + distance);
    if (distance <= seen && items[seen - distance] === node) return (node.key = seen - distance);
    if (items[distance] === node) return (node.key = distance);
  }
  return key;
}
