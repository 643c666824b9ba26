// Walks through all that an object holds. It runs no getter and no trap.
import { forEachPublicValue } from "../runtime/deep/children.ts";
import { isProxy } from "../runtime/state/values.ts";
import { SafeSet } from "./safe-collections.ts";

/**
 * A key of each kind of object that is not state: a React element, a class component, a fiber, a DOM node, and a node of
 * our own graph. Each leads to the whole page, and from there to the dependencies that the walk itself is adding.
 */
const NOT_STATE = ["$$typeof", "isReactComponent", "memoizedProps", "ownerDocument", "subsTail"];

export const isState = (value: unknown): value is object =>
  typeof value === "object" && !!value && (isProxy(value) || !NOT_STATE.some((key) => key in value));

/** `root`, and each object below it that `shouldEnter` accepts. */
export function objectsBelow(root: object, shouldEnter = isState, forEach = forEachPublicValue): Set<object> {
  const objects = new SafeSet<object>().add(root);
  const add = (value: unknown) => shouldEnter(value) && objects.add(value);
  for (const object of objects) if (!isProxy(object)) forEach(object, (value, key) => (add(value), add(key)));
  return objects;
}
