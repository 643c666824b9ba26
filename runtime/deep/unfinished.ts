// A base class's constructor can put `this` into a tree before the subclass has defined its fields, and a definition is
// no write. So a fresh instance of a subclass is looked at again: when an unknown object is written, and at last in a
// microtask.
import { soon } from "../state/host.ts";
import { getPrototypeOf, isPlain, isProxy } from "../state/values.ts";
import type { TreeNode } from "./tree.ts";
import type { Work } from "./walk.ts";

/** More constructors than this are seldom running at once. An older instance gets its last look early. */
const MAX_WAITING = 4;
/** Nor does a constructor often write to this many unknown objects. After that, only the last look is left. */
const MAX_LOOKS = 100;

const waiting: (() => void)[] = [];
let looksLeft = 0;

function isOfSubclass(object: object): boolean {
  const prototype = isProxy(object) ? null : (getPrototypeOf(object) as object | null);
  const base = prototype && !isProxy(prototype) && (getPrototypeOf(prototype) as object | null);
  return !!base && !isProxy(base) && !isPlain(prototype);
}

function lookForLastTime(): void {
  for (const look of waiting.splice(0)) look();
}

/** Only an object that a write attached, or one just below it, can be a `this` under construction. */
export function noteUnfinished({ fresh, freshNodes }: Work, lookAgain: (node: TreeNode, object: object) => void): void {
  for (let index = 0; index < fresh.length && index < MAX_WAITING; index++) {
    const [object, node] = [fresh[index]!, freshNodes[index]!];
    if (!isOfSubclass(object)) continue;
    if (!waiting.length) soon(lookForLastTime);
    looksLeft = MAX_LOOKS;
    waiting.push(() => node.tree?.root && lookAgain(node, object));
    if (waiting.length > MAX_WAITING) waiting.shift()!();
  }
}

/** Returns whether there was anything to look at. */
export function lookAtUnfinished(): boolean {
  if (!waiting.length || looksLeft-- <= 0) return false;
  for (const look of [...waiting]) look();
  return true;
}
