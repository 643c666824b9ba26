// Where each object sits on a watched path: `state.rows` is the second step of `state.rows.*.qty`.
//
// A place is checked against the objects when it is used, so nothing has to be undone when one moves or leaves.
import { valueAt } from "../../runtime/deep/walk.ts";
import { forEachEntry } from "../../runtime/state/natives.ts";
import { attempt, isArray, isMap, isObject, isProxy, isView, toIndex } from "../../runtime/state/values.ts";
import type { Watched } from "./query.ts";
import { isCollection } from "./object-kinds.ts";
import { idOf, ownName } from "./object-names.ts";
import { keyText } from "./preview.ts";

export interface Place {
  watched: Watched;
  /** How many steps of the path lead here; one more than it has, for all that is below its end. */
  depth: number;
  /** What holds the object, and where that is on the path. The first step has no `above`, and a variable no `owner`. */
  owner: WeakRef<object> | undefined;
  above: Place | undefined;
  /** The key in `owner`, or a variable's label. */
  key: unknown;
  /** Whether `owner` shows the object when we look: not so behind a getter, a private name or a Proxy. */
  isVisible: boolean;
  isReplaced: boolean;
}

/** Where an object is about to be put. */
export type Spot = Pick<Place, "watched" | "depth" | "above" | "key"> & { owner: object | undefined };

const places = new WeakMap<object, Place[]>();
const references = new WeakMap<object, WeakRef<object>>();

function referenceTo(object: object): WeakRef<object> {
  if (!references.has(object)) references.set(object, new WeakRef(object));
  return references.get(object)!;
}

/** What `owner` holds under a key, if that can be seen without running its code. */
export const look = (owner: unknown, key: unknown): unknown =>
  isObject(owner) && !isProxy(owner) ? attempt(() => valueAt(owner, key), 0) : undefined;

export const hasPlace = (object: object): boolean => places.has(object);

/** Whether the object is still where the place says. An item that has moved in its array is found again. */
function isCurrent(object: object, start: Place): boolean {
  for (let place: Place | undefined = start; place; place = place.above) {
    if (place.isReplaced) return false;
    if (!place.owner) return true;
    const owner = place.owner.deref();
    if (!owner) return false;
    if (place.isVisible && look(owner, place.key) !== object) {
      const index = isArray(owner) ? Array.prototype.indexOf.call(owner, object) : -1;
      if (index < 0 || place.watched.matches[place.depth - 1]?.(index) === false) return false;
      place.key = index;
    }
    object = owner;
  }
  return true;
}

const NONE: Place[] = [];

export const placesOf = (object: object): Place[] =>
  places.get(object)?.filter((place) => isCurrent(object, place)) ?? NONE;

/** `Cart#1.items`, `state.rows[0]`. */
export function labelOf(object: object, start: Place): string {
  let text = "";
  for (let place = start; ; place = place.above) {
    const name = ownName(object);
    if (name || !place.owner) return (name ?? (place.key as string)) + text;
    object = place.owner.deref()!;
    text = keyText(object, place.key) + text;
    if (!place.above) return idOf(object) + text;
  }
}

/** For what a write has just put out of a variable, or out of a key that we cannot look at. */
export function noteReplaced(oldValue: unknown, owner: object | undefined, key: unknown): void {
  for (const place of (isObject(oldValue) && places.get(oldValue)) || NONE) {
    if (place.owner?.deref() === owner && (!owner || (!place.isVisible && place.key === key))) place.isReplaced = true;
  }
}

function childrenOf(object: object, step: string | undefined): [key: unknown, child: unknown][] {
  if (isProxy(object) || isView(object)) return [];
  const isOneKey = step !== undefined && !step.includes("*");
  const keys: unknown[] = isOneKey ? [step] : (attempt(Reflect.ownKeys, object) ?? []);
  const children = keys.map((key): [unknown, unknown] => [isArray(object) ? toIndex(key) : key, look(object, key)]);
  if (isMap(object)) forEachEntry(object, (child, key) => children.push([key, child]));
  return children;
}

function addPlace(object: object, { watched, depth, owner, above, key }: Spot): Place | undefined {
  const all = places.get(object) ?? [];
  const index = all.findIndex((place) => place.watched === watched && place.depth === depth);
  const old = all[index];
  // Of several owners of a watched name, the last one used is the one to show.
  const isNewOwner = !!old?.owner && !!owner && !above && old.owner.deref() !== owner;
  if (old && !isNewOwner && isCurrent(object, old)) return undefined;
  const isVisible = look(owner, key) === object;
  const place = { watched, depth, owner: owner && referenceTo(owner), above, key, isVisible, isReplaced: false };
  if (old && isNewOwner && !old.isReplaced) return void Object.assign(old, place);
  // The places below it are checked next, and would each climb all the way to learn the same.
  if (old) old.isReplaced = true;
  places.set(object, old ? all.with(index, place) : [...all, place]);
  return place;
}

/** Puts a value on a path, and whatever it holds on the rest of that. `onEnd` gets an object at the end that is not followed. */
export function put(
  value: unknown,
  spot: Spot,
  isDeep: boolean,
  onEnd: (object: object, watched: Watched) => void,
): void {
  const { watched } = spot;
  const end = watched.steps.length;
  const work = new Set<[unknown, Spot]>([[value, spot]]);
  for (const [object, at] of work) {
    if (!isObject(object) || (typeof object === "function" && at.depth > end)) continue;
    if (at.depth >= end && !isDeep && !isCollection(object)) {
      onEnd(object, watched);
      continue;
    }
    const place = addPlace(object, at);
    if (place && at.depth >= end && !isDeep) onEnd(object, watched);
    if (!place || (at.depth >= end && !isDeep)) continue;
    for (const [key, child] of childrenOf(object, watched.steps[at.depth])) {
      if (isObject(child) && watched.matches[at.depth]?.(key) !== false)
        work.add([child, { watched, depth: Math.min(at.depth, end) + 1, owner: object, above: place, key }]);
    }
  }
}
