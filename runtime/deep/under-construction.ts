// Take `class Base { constructor() { app.items.push(this); } }` and `class Item extends Base { tags = []; }`. The item
// joins the tree of `app` before `tags` exists. Defining a field is not reported, so the tree would never learn of that
// array.
//
// So each subclass instance that joins a tree is compared with its node again: whenever an object outside the trees is
// written (it may be `tags`), and a last time in a microtask.
import { inMicrotask } from "../state/host.ts";
import { privateReaders } from "../state/private-fields.ts";
import { getPrototypeOf, isPlain, isProxy } from "../state/values.ts";
import type { TreeNode } from "./tree.ts";
import type { PendingWork } from "./walk.ts";

/** More constructors than this are seldom running at once. With more waiting, the oldest gets its last check early. */
const MAX_WAITING = 4;
/** A constructor seldom makes more writes outside the trees than this. After them, only the last check is left. */
const MAX_RECHECKS = 100;

const waiting: ((isLast?: boolean) => void)[] = [];
let rechecksLeft = 0;

function isOfSubclass(object: object): boolean {
  const prototype = isProxy(object) ? null : (getPrototypeOf(object) as object | null);
  const base = prototype && !isProxy(prototype) && (getPrototypeOf(prototype) as object | null);
  return !!base && !isProxy(base) && !isPlain(prototype);
}

function recheckForLastTime(): void {
  for (const check of waiting.splice(0)) check(true);
}

/** Only an object that a write attached, or one just below it, can be a `this` under construction. */
export function noteUnderConstruction(work: PendingWork, recheck: (node: TreeNode, object: object) => void): void {
  const { newObjects, newNodes } = work;
  for (let index = 0; index < newObjects.length && index < MAX_WAITING; index++) {
    const [object, node] = [newObjects[index]!, newNodes[index]!];
    if (!isOfSubclass(object)) continue;
    if (!waiting.length) inMicrotask(recheckForLastTime);
    rechecksLeft = MAX_RECHECKS;
    // Defining a field adds a key, unless it is private. Counting keys is much quicker than comparing.
    const hasPrivateFields = privateReaders(object);
    let keyCount = 0;
    waiting.push((isLast) => {
      if (!node.tree?.root) return;
      const lastCount = keyCount;
      keyCount = Reflect.ownKeys(object).length;
      if (isLast || hasPrivateFields || keyCount !== lastCount) recheck(node, object);
    });
    if (waiting.length > MAX_WAITING) waiting.shift()!(true);
  }
}

/** Returns whether there was anything to check. */
export function recheckUnderConstruction(): boolean {
  if (!waiting.length || rechecksLeft-- <= 0) return false;
  for (const check of [...waiting]) check();
  return true;
}
