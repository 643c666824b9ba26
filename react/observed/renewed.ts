// For `useObserved(store, { deep: true })`. React Compiler caches `snapshot.todos.map(…)` until `snapshot.todos` is
// another array, but a `push` leaves it the same one. So after a change in or below a collection, we renew it: the
// snapshot gets a new Proxy of it, and of each object on the way to it. A Proxy, unlike a copy, passes writes on to the
// real object. The collection's items are not renewed, since programs compare those by identity.
import { isState } from "../../reactive/below.ts";
import { reportingCaller } from "../../runtime/capture/calls.ts";
import { beginWrite } from "../../runtime/capture/properties.ts";
import { forEachPublicValue } from "../../runtime/deep/children.ts";
import { entryOf } from "../../runtime/state/natives.ts";
import { shared } from "../../runtime/state/shared.ts";
import { descriptorOf, hasEntries, isArray, isObject, isPlain, peek, type Method } from "../../runtime/state/values.ts";
import { isCollection } from "./snapshot.ts";

/** A tree of the objects that have been given a new identity. */
export interface Renewed {
  original?: object;
  view?: object | undefined;
  children: Map<unknown, Renewed>;
}

/** Adds the objects on `path` to `changed`. */
export function notePath(changed: Set<unknown>, root: object, path: unknown[]): void {
  let holder: unknown = root;
  for (const key of path) {
    if (!isObject(holder)) return;
    changed.add(holder);
    holder = hasEntries(holder) ? entryOf(holder, key) : peek(holder, key as PropertyKey);
  }
}

/**
 * Whether a collection, or one of its items, has changed. The record's path is not enough: it has only one, and an item
 * may be both `selected` and in `todos`.
 */
function isAffected(collection: object, changed: Set<unknown>): boolean {
  if (changed.has(collection)) return true;
  const items = isArray(collection) ? collection : hasEntries(collection) ? [...collection.values()] : [];
  return items.some((item) => changed.has(item));
}

/** Drops the views that `changed` outdates, below `holder`. Returns whether there was one. */
export function renew(node: Renewed, holder: object, changed: Set<unknown>, seen = new Set([holder])): boolean {
  if (isCollection(holder)) return isAffected(holder, changed);
  let isRenewed = false;
  forEachPublicValue(holder, (original, key) => {
    if (node.children.get(key)?.original !== original) node.children.delete(key);
    if (!isState(original) || (seen.has(original) && !isCollection(original))) return;
    const child = node.children.get(key) ?? { original, children: new Map() };
    if (!renew(child, original, changed, seen.add(original))) return;
    node.children.set(key, Object.assign(child, { view: undefined }));
    isRenewed = true;
  });
  return isRenewed;
}

function reported(target: object, key: PropertyKey, access: "set" | "own", value: unknown, write: () => boolean) {
  const finish = beginWrite(target, key, undefined, access, value);
  const isDone = write();
  finish?.(value);
  return isDone;
}

/** The view under a key, or else `value`. */
function childOf(node: Renewed, key: PropertyKey, value: unknown): unknown {
  const child = node.children.get(key);
  return child && child.original === value ? (child.view ??= liveView(child.original!, child)) : value;
}

function liveView(original: object, node: Renewed): object {
  return new Proxy(original, {
    get(target, key) {
      shared.tracking?.readAs(original, "all");
      const value = Reflect.get(target, key) as unknown;
      // A Proxy may not misreport a frozen property.
      if (descriptorOf(target, key)?.configurable === false) return value;
      // An array's methods work through the traps. Other methods may need the real object's private state.
      if (typeof value !== "function" || key === "constructor" || isArray(target) || Object.hasOwn(target, key))
        return childOf(node, key, value);
      const method = value as Method;
      return (...args: unknown[]) => reportingCaller(method, original, String(key))(method, original as never, args);
    },
    set: (target, key, value) => reported(target, key, "set", value, () => Reflect.set(target, key, value)),
    deleteProperty: (target, key) => reported(target, key, "own", undefined, () => Reflect.deleteProperty(target, key)),
  });
}

/** Puts the new identities into a snapshot of `original`. */
export function withRenewed(snapshot: unknown, original: unknown, root: Renewed): unknown {
  if (!root.children.size || !isObject(snapshot) || !isObject(original) || isCollection(original)) return snapshot;
  if (!isPlain(original)) {
    const get = (view: object, key: PropertyKey) => childOf(root, key, Reflect.get(view, key));
    return Object.isFrozen(original) ? snapshot : new Proxy(snapshot, { get });
  }
  for (const key of root.children.keys() as Iterable<PropertyKey>)
    if (Object.hasOwn(snapshot, key)) Reflect.set(snapshot, key, childOf(root, key, peek(snapshot, key)));
  return snapshot;
}
