import { addFollower, removeFollower } from "../delivery/followers.ts";
import { address } from "../delivery/publish.ts";
import { weakRef, type Weak } from "../state/host.ts";
import { hub, type Follower, type Job, type Subscription } from "../state/hub.ts";
import type { Change } from "../state/types.ts";
import { isProxy } from "../state/values.ts";
import { followChange } from "./follow.ts";
import { createNode, forEachChild, liveNode, pathTo, type Tap, type Tree, type TreeNode } from "./tree.ts";
import { lookAtUnfinished } from "./unfinished.ts";
import { compare, createWork, finishWork, valueAt } from "./walk.ts";

/** All trees. Each copy of the runtime plants in the one forest, through the functions of the copy that made it. */
export interface Forest extends Follower {
  nodes: WeakMap<object, TreeNode>;
  plant(root: object, keys: Set<unknown> | undefined, subscription: Subscription, tap?: Tap): () => void;
}

function createForest(): Forest {
  const nodes = new WeakMap<object, TreeNode>();
  let treeCount = 0;

  function has(target: object): boolean {
    if (liveNode(nodes.get(target))) return true;
    // Saying yes keeps the object from being remembered as unheard, while it may still be about to join.
    return lookAtUnfinished();
  }

  function follow(change: Change, _: unknown, jobs: Job | undefined): Job | undefined {
    const { type, target, key, value, oldValue, site } = change;
    for (let node = liveNode(nodes.get(target as object)); node; node = node.next = liveNode(node.next)) {
      const tree = node.tree!;
      followChange(node, target as object, change);
      // The root's own changes reach the subscription as they would without `deep`.
      if (node.parent)
        jobs = address(tree, { type, target, key, value, oldValue, site, path: pathTo(node, key) }, jobs);
    }
    return jobs;
  }

  /** Deletes the nodes of an ended tree, as far as its objects still lead to them. The rest go with their objects. */
  function forget(tree: Tree, root: object): void {
    const objects = [root];
    for (const object of objects) {
      let before: TreeNode | undefined;
      let node = nodes.get(object);
      for (; node && node.tree !== tree; node = node.next) before = node;
      if (!node) continue;
      if (before) before.next = node.next;
      else if (node.next) nodes.set(object, node.next);
      else nodes.delete(object);
      forEachChild(node, (_, key) => isProxy(object) || objects.push(valueAt(object, key) as object));
    }
  }

  const uprooter = (tree: Tree, root: Weak<object>, subscription: Subscription) => () => {
    tree.members.delete(subscription);
    tree.audience = undefined;
    if (tree.members.size) return;
    tree.root = tree.tap = undefined;
    const object = root.deref();
    if (--treeCount) return object && forget(tree, object);
    removeFollower(forest);
    hub.trees = undefined;
  };

  /** Subscriptions to all of one root share a tree. */
  function sharedTree(root: object): Tree | undefined {
    for (let node = nodes.get(root); node; node = node.next) {
      if (node === node.tree?.root && !node.tree.keys && !node.tree.tap) return node.tree;
    }
    return undefined;
  }

  const plant: Forest["plant"] = (root, keys, subscription, tap) => {
    let tree = keys || tap ? undefined : sharedTree(root);
    if (!tree) {
      tree = { members: new Set(), audience: undefined, nodes, root: undefined, keys, tap };
      tree.root = createNode(tree, root, nodes.get(root));
      treeCount++;
      const work = createWork();
      compare(tree.root, root, work);
      finishWork(work);
    }
    tree.members.add(subscription);
    tree.audience = undefined;
    return uprooter(tree, weakRef(root), subscription);
  };

  const forest: Forest = { nodes, has, follow, plant, next: undefined };
  addFollower(forest);
  return forest;
}

/** Starts following what is below `root`. Returns the function that stops and frees the bookkeeping. */
export const plant: Forest["plant"] = (root, keys, subscription, tap) =>
  ((hub.trees ??= createForest()) as Forest).plant(root, keys, subscription, tap);
