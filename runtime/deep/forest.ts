// Each `deep` subscription has a tree of the objects below its root. This is the follower that updates all trees at
// each write, and adds the jobs for their subscriptions.
import { addJob } from "../delivery/audience.ts";
import { addFollower, removeFollower } from "../delivery/followers.ts";
import { weakRef, type Weak } from "../state/host.ts";
import { isIgnored } from "../state/ignored-keys.ts";
import type { Follower, Job, Subscription } from "../state/shared-types.ts";
import { shared } from "../state/shared.ts";
import type { Change } from "../state/types.ts";
import { isProxy, isView } from "../state/values.ts";
import { valueAt } from "./children.ts";
import { updateTree } from "./update.ts";
import { createNode, forEachChild, liveNode, pathTo, type OnWrite, type Tree, type TreeNode } from "./tree.ts";
import { recheckUnderConstruction } from "./under-construction.ts";
import { createWork, finishWork, syncNode } from "./walk.ts";

/** The forest of an earlier release ignores these options. */
type TreeOptions = Partial<Pick<Tree, "ignored" | "onJoin" | "isCompared">>;

/** The trees of one copy of the runtime. Other copies may use it too, so its fields' names are frozen. */
export interface Forest extends Follower {
  nodes: WeakMap<object, TreeNode>;
  /** Adds a subscription, and returns the function that removes it. */
  plant(
    root: object,
    keys: Set<unknown> | undefined,
    subscription: Subscription,
    onWrite?: OnWrite,
    options?: TreeOptions,
  ): () => void;
}

const isShareable = ({ keys, onWrite, onJoin, ignored }: Partial<Tree>) => !(keys || onWrite || onJoin || ignored);

/** A copy of a record, for a deep listener. That of a typed array may have getters, which must not be run yet. */
export function atPath(change: Change, path: unknown[]): Change {
  const { type, target, key, site } = change;
  return type === "splice" && isView(target)
    ? Object.assign(Object.defineProperties({} as Change, Object.getOwnPropertyDescriptors(change)), { path })
    : { type, target, key, value: change.value, oldValue: change.oldValue, site, path };
}

/** The forest of this copy of the runtime, while it has a tree. */
let own: Forest | undefined;

function createForest(): Forest {
  const nodes = new WeakMap<object, TreeNode>();
  let treeCount = 0;

  function has(target: object): boolean {
    if (liveNode(nodes.get(target))) return true;
    // The object may sit in a field of an instance under construction. While that is possible the answer is yes, since
    // a no would be cached in `shared.unheard`.
    return recheckUnderConstruction();
  }

  const holdsData = (target: object, key: unknown) => !!liveNode(nodes.get(target))?.dataKeys?.includes(key as string);

  function follow(change: Change, _: unknown, jobs: Job | undefined): Job | undefined {
    const { target, key } = change;
    for (let node = liveNode(nodes.get(target as object)); node; node = node.next = liveNode(node.next)) {
      const tree = node.tree!;
      if (isIgnored(tree.ignored, target, key)) continue;
      updateTree(node, target as object, change);
      // The root's own changes reach the subscription as they would without `deep`.
      if (node.parent && !tree.isCompared) jobs = addJob(tree, atPath(change, pathTo(node, key)), jobs);
    }
    return jobs;
  }

  /**
   * Deletes the nodes of an ended tree, by walking the objects from the root. It misses an object that uncompiled code
   * has detached. That node is in a `WeakMap`, so it is collected with its object.
   */
  function deleteNodes(tree: Tree, root: object): void {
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

  /** Made outside `addSubscription`: a closure made there would share its scope, and keep the root alive. */
  const createRemover = (tree: Tree, root: Weak<object>, subscription: Subscription) => () => {
    tree.members.delete(subscription);
    tree.audience = undefined;
    if (tree.members.size) return;
    tree.root = tree.onWrite = tree.onJoin = tree.isCompared = undefined;
    const object = root.deref();
    if (--treeCount) return object && deleteNodes(tree, object);
    removeFollower(forest);
    own = undefined;
    if (shared.trees === forest) shared.trees = undefined;
  };

  /** Subscriptions to all of one root share a tree. */
  function sharedTree(root: object): Tree | undefined {
    for (let node = nodes.get(root); node; node = node.next) {
      if (node === node.tree?.root && isShareable(node.tree)) return node.tree;
    }
    return undefined;
  }

  const addSubscription: Forest["plant"] = (
    root,
    keys,
    subscription,
    onWrite,
    { ignored, onJoin, isCompared } = {},
  ) => {
    const settings = { keys, onWrite, onJoin, ignored, isCompared };
    let tree = isShareable(settings) ? sharedTree(root) : undefined;
    if (!tree) {
      tree = { members: new Set(), audience: undefined, nodes, root: undefined, ...settings };
      tree.root = createNode(tree, root, nodes.get(root));
      treeCount++;
      const work = createWork();
      syncNode(tree.root, root, work);
      finishWork(work);
    }
    tree.members.add(subscription);
    tree.audience = undefined;
    return createRemover(tree, weakRef(root), subscription);
  };

  const forest: Forest = { nodes, has, holdsData, follow, plant: addSubscription, next: undefined };
  addFollower(forest);
  return forest;
}

/**
 * The forest for deep subscriptions. `shared.trees` may be that of an earlier release, which follows no Set members and
 * no private fields. So each copy keeps its own.
 */
export function ownForest(): Forest {
  own ??= createForest();
  shared.trees ??= own;
  return own;
}

/** The forest for deep guards. One copy asks the guards of all copies, and it looks for them only in `shared.trees`. */
export const sharedForest = (): Forest => (shared.trees as Forest | undefined) ?? ownForest();
