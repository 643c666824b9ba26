import { address } from "../delivery/publish.ts";
import { audiencesChanged, hub, type Forest, type Job, type Subscription } from "../state/hub.ts";
import { forEachItem } from "../state/items.ts";
import type { Change } from "../state/types.ts";
import { channelKey, isObject } from "../state/values.ts";
import { createNode, cut, keyOf, link, settle, type Tap, type Tree, type TreeNode } from "./tree.ts";

interface Trees extends Forest {
  nodes: WeakMap<object, TreeNode>;
  count: number;
}

/** Array methods take their items on the stack, so a long run goes in by pieces. */
const CHUNK = 4096;

/** Brings the tree up to date with a change of `node`'s object. */
function relink(node: TreeNode, { type, key, value, oldValue }: Change, holdsValue: boolean): void {
  const fresh: object[] = [];
  const loose: object[] = [];
  if (type === "splice") {
    const start = key as number;
    const items = node.items!;
    const added = value as unknown[];
    const removed = oldValue as unknown[];
    let growth = added.length - removed.length;
    forEachItem(removed, 0, removed.length, (item, offset) => cut(node, start + offset, item.value, loose));
    if (items.length <= start + removed.length) items.length = Math.min(items.length, start);
    else if (start === 0 && growth === -1) items.shift();
    else if (growth < 0) items.splice(start, -growth);
    else for (; growth > 0; growth -= CHUNK) items.splice(start, 0, ...Array<undefined>(Math.min(growth, CHUNK)));
    forEachItem(added, 0, added.length, (item, offset) => link(node, start + offset, item.value, fresh));
  } else {
    cut(node, key, oldValue, loose);
    if (holdsValue) link(node, key, value, fresh);
  }
  // A cached route skips the trees, and a fresh object may have one.
  if (fresh.length) audiencesChanged();
  settle(node.tree, fresh, loose);
}

function pathTo(node: TreeNode, key: unknown): unknown[] | undefined {
  let depth = 0;
  let top = node;
  for (; top.parent; top = top.parent) depth++;
  if (top !== node.tree.root) return undefined;
  const path = Array<unknown>(depth + 1);
  for (path[depth] = key; depth--; node = node.parent!) path[depth] = keyOf(node);
  return path;
}

function follow(this: Trees, change: Change, holdsValue: boolean, jobs: Job | undefined, isDerived = false) {
  const { type, target, key, value, oldValue, site } = change;
  for (let node = this.nodes.get(target as object); node; node = node.next) {
    const { tree } = node;
    const only = node === tree.root && tree.keys;
    // A root that follows some keys learns of a splice from the records derived for them.
    if (only ? type === "splice" || !only.has(channelKey(target as object, key)) : isDerived) continue;
    if (isObject(value) || isObject(oldValue)) relink(node, change, holdsValue);
    tree.tap?.(change, node);
    // The root's own changes reach the subscription as they would without `deep`.
    const path = node.parent && pathTo(node, key);
    if (path) jobs = address(tree, { type, target, key, value, oldValue, site, path }, jobs);
  }
  return jobs;
}

function uproot(forest: Trees, tree: Tree, root: WeakRef<object>, subscription: Subscription) {
  return () => {
    tree.members.delete(subscription);
    tree.audience = undefined;
    if (tree.members.size) return;
    const object = root.deref();
    tree.root = tree.tap = undefined;
    if (!--forest.count) hub.forest = undefined;
    else if (object) settle(tree, [], [object]);
  };
}

/** Starts following what is below `root`. Returns the function that stops and frees the bookkeeping. */
export function plant(root: object, keys: Set<unknown> | undefined, subscription: Subscription, tap?: Tap) {
  const forest = (hub.forest ??= { nodes: new WeakMap(), count: 0, follow } as Trees) as Trees;
  const { nodes } = forest;
  let shared = keys || tap ? undefined : nodes.get(root);
  while (shared && (shared !== shared.tree.root || shared.tree.keys || shared.tree.tap)) shared = shared.next;
  const tree: Tree = shared?.tree ?? { members: new Set(), audience: undefined, nodes, root: undefined, keys, tap };
  if (!shared) {
    forest.count++;
    tree.root = createNode(tree, root);
    settle(tree, [root], []);
  }
  tree.members.add(subscription);
  tree.audience = undefined;
  return uproot(forest, tree, new WeakRef(root), subscription);
}
