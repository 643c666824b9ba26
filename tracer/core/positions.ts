// The runtime reports `row.qty = 2` with the row alone. To match that to `--watch state.rows.*.qty`, we have to know
// that the row is at `state.rows[1]`. So each object that is found on a watched path gets a position on it.
//
// A position is checked against the live objects each time it is used. So an object that moves needs no clean-up.
import { valueAt } from "../../runtime/deep/children.ts";
import { forEachEntry } from "../../runtime/state/natives.ts";
import { attempt, isArray, isMap, isObject, isProxy, isView, toIndex } from "../../runtime/state/values.ts";
import { hiddenStateReader, isCollection } from "./object-kinds.ts";
import { idOf, ownName } from "./object-names.ts";
import { keyText } from "./preview.ts";
import type { WatchPath } from "./query.ts";

export interface PathPosition {
  watchPath: WatchPath;
  /**
   * How many steps of the path lead here. Under `--deep`, everything below the end has the number of steps plus one.
   */
  depth: number;
  /** The object that holds this one. There is none if a variable holds it. */
  owner: WeakRef<object> | undefined;
  /** The owner's position. There is none at the first step. */
  parent: PathPosition | undefined;
  /** The key in `owner`, or a variable's label. */
  key: unknown;
  /** Whether we can read `owner[key]` to check this position. We cannot for a getter, a private name or a Proxy. */
  isVisible: boolean;
  /** Set once the object is known to have left. */
  isReplaced: boolean;
}

export type NewPosition = Pick<PathPosition, "watchPath" | "depth" | "parent" | "key"> & { owner: object | undefined };

/** Gets each object that is given a position. */
export type OnPlaced = (object: object, position: PathPosition) => void;

const positions = new WeakMap<object, PathPosition[]>();
const references = new WeakMap<object, WeakRef<object>>();

function referenceTo(object: object): WeakRef<object> {
  if (!references.has(object)) references.set(object, new WeakRef(object));
  return references.get(object)!;
}

/** What `owner` holds under a key, if that can be seen without running its code. */
export const peekValue = (owner: unknown, key: unknown): unknown =>
  isObject(owner) && !isProxy(owner) ? attempt(() => valueAt(owner, key), 0) : undefined;

export const hasPosition = (object: object): boolean => positions.has(object);

/** Whether the object is still where the position says. An item that has moved in its array is found again. */
function isCurrent(object: object, start: PathPosition): boolean {
  for (let position: PathPosition | undefined = start; position; position = position.parent) {
    if (position.isReplaced) return false;
    if (!position.owner) return true;
    const owner = position.owner.deref();
    if (!owner) return false;
    if (position.isVisible && peekValue(owner, position.key) !== object) {
      const index = isArray(owner) ? Array.prototype.indexOf.call(owner, object) : -1;
      if (index < 0 || position.watchPath.matches[position.depth - 1]?.(index) === false) return false;
      position.key = index;
    }
    object = owner;
  }
  return true;
}

const NONE: PathPosition[] = [];

export const positionsOf = (object: object): PathPosition[] =>
  positions.get(object)?.filter((position) => isCurrent(object, position)) ?? NONE;

/** The objects that hold the one at this position, nearest first. */
export function* holdersOf(start: PathPosition | undefined): Generator<object> {
  for (let position = start; position?.owner; position = position.parent) yield position.owner.deref()!;
}

/** `Cart#1.items`, `state.rows[0]`. */
export function labelOf(object: object, start: PathPosition): string {
  let text = "";
  for (let position = start; ; position = position.parent) {
    const name = position.owner ? ownName(object) : (position.key as string);
    if (name || !position.owner) return name + text;
    object = position.owner.deref()!;
    text = keyText(object, position.key) + text;
    if (!position.parent) return idOf(object) + text;
  }
}

/**
 * `isCurrent` cannot read a variable or an invisible key. So a write to one ends the position of its old value here.
 */
export function markReplaced(oldValue: unknown, owner: object | undefined, key: unknown): void {
  for (const position of (isObject(oldValue) && positions.get(oldValue)) || NONE) {
    if (position.owner?.deref() === owner && (!owner || (!position.isVisible && position.key === key)))
      position.isReplaced = true;
  }
}

function childrenOf(object: object, step: string | undefined): [key: unknown, child: unknown][] {
  if (isProxy(object) || isView(object) || hiddenStateReader(object)) return [];
  const isOneKey = step !== undefined && !step.includes("*");
  const keys: unknown[] = isOneKey ? [step] : (attempt(Reflect.ownKeys, object) ?? []);
  const children = keys.map((key): [unknown, unknown] => [
    isArray(object) ? toIndex(key) : key,
    peekValue(object, key),
  ]);
  if (isMap(object)) forEachEntry(object, (child, key) => children.push([key, child]));
  return children;
}

/** Returns the position if it is new, in which case the object's children need theirs. */
function addPosition(object: object, { watchPath, depth, owner, parent, key }: NewPosition): PathPosition | undefined {
  const all = positions.get(object) ?? [];
  const index = all.findIndex((position) => position.watchPath === watchPath && position.depth === depth);
  const old = all[index];
  // Two carts may share one `items` array. Its label names the cart that the program last reached it through.
  const isNewOwner = !!old?.owner && !!owner && !parent && old.owner.deref() !== owner;
  if (old && !isNewOwner && isCurrent(object, old)) return undefined;
  const isVisible = peekValue(owner, key) === object;
  const position = { watchPath, depth, owner: owner && referenceTo(owner), parent, key, isVisible, isReplaced: false };
  if (old && isNewOwner && !old.isReplaced) return void Object.assign(old, position);
  // The old position is the parent of the children's, which `placeOnPath` checks next. Marking it lets each of those
  // checks fail at once, instead of at the root.
  if (old) old.isReplaced = true;
  positions.set(object, old ? all.with(index, position) : [...all, position]);
  return position;
}

/**
 * Gives an object its position, and does the same for what it holds along the rest of the path.
 * Without `--deep`, only a collection is followed at the path's end.
 */
export function placeOnPath(root: object, start: NewPosition, isDeep: boolean, onPlaced: OnPlaced): void {
  const { watchPath } = start;
  const end = watchPath.steps.length;
  // A Set as the queue, because `push` would run a setter that the program has put on `Array.prototype`.
  const queue = new Set<[object, NewPosition]>([[root, start]]);
  for (const [object, at] of queue) {
    if (typeof object === "function" && at.depth > end) continue;
    const isLast = at.depth >= end && !isDeep;
    const parent = (!isLast || isCollection(object)) && addPosition(object, at);
    if (!parent) continue;
    onPlaced(object, parent);
    if (isLast) continue;
    for (const [key, child] of childrenOf(object, watchPath.steps[at.depth])) {
      if (isObject(child) && watchPath.matches[at.depth]?.(key) !== false)
        queue.add([child, { watchPath, depth: Math.min(at.depth, end) + 1, owner: object, parent, key }]);
    }
  }
}
