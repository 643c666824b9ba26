// Turns changes into JSON Patch operations. Records alone are not enough: after `o.x = undefined`, `x` exists but JSON
// leaves it out, so the next write must be an `add`. Uncompiled code also changes values with no record. So we keep a
// copy of the JSON that the listener has been sent so far, and compare with that.
import { childAt, nodeOf, type Comparison, type TreeNode } from "../deep/tree.ts";
import type { IgnoredKeys } from "../state/ignored-keys.ts";
import type { Change } from "../state/types.ts";
import { descriptorOf, isArray, isObject, isView, peek, toIndex } from "../state/values.ts";
import {
  applyToCopy,
  childLocation,
  putDifference,
  putItems,
  putValue,
  type Json,
  type JsonLocation,
  type Operation,
  type Output,
} from "./json-edits.ts";
import { keysIn } from "./references.ts";

type Edges = Map<TreeNode, [key: unknown, child: TreeNode][]>;
type Visit = (value: object, node: TreeNode, location: JsonLocation) => void;

const hasToJson = (value: object) => typeof (value as Json).toJSON === "function";

/** Every edge on a path from the root to `node`, by parent. JSON repeats a shared object in each of its places. */
function edgesAbove(node: TreeNode): Edges {
  const edges: Edges = new Map([[node, []]]);
  for (const child of edges.keys()) {
    for (const holder of new Set([child.parent, ...(child.others?.counts.keys() ?? [])])) {
      if (!holder) continue;
      if (!edges.has(holder)) edges.set(holder, []);
      for (const key of keysIn(holder, child)) edges.get(holder)!.push([key, child]);
    }
  }
  return edges;
}

export class JsonCopy {
  /** The document sits under the empty key, as in `JSON.stringify`. */
  readonly #top: JsonLocation;
  readonly #output: Output;
  readonly #ignored: IgnoredKeys;
  /**
   * The objects that `compareStale` has to compare whole. Below a `toJSON` we cannot tell what a write did to the JSON,
   * and serialising that object at each write would be slow.
   */
  readonly stale = new Set<TreeNode>();

  constructor(root: object, ignored: IgnoredKeys, output: Output) {
    this.#output = output;
    this.#ignored = ignored;
    this.#top = { holder: { "": JSON.parse(this.#stringify("", root) ?? "null") }, key: "", path: "" };
  }

  /** Outputs the operations for what has just happened to `changed`'s object. */
  follow(root: object, changed: TreeNode, change: Change | undefined, comparison: Comparison): void {
    this.#visitPlaces(root, changed, (value, node, location) => {
      if (hasToJson(value) || change?.key === "toJSON") this.stale.add(node);
      else this.#update(value, node, location, change, comparison);
    });
  }

  /** Outputs the operations for the stale objects. */
  compareStale(root: object): void {
    for (const node of this.stale) {
      if (node.tree?.root)
        this.#visitPlaces(root, node, (value, _, location) => this.#putWhole(location, value, putDifference));
      this.stale.delete(node);
    }
  }

  /** Takes back an operation that has been output and will not be sent. */
  revert(undo: Operation): void {
    applyToCopy(this.#top, undo);
  }

  /** What `JSON.stringify` shows of a value under `key`, which `toJSON` is told. Nothing if it leaves the value out. */
  #stringify(key: string | number, value: unknown): string | undefined {
    const wrapper = { __proto__: null, [key]: value };
    const ignored = this.#ignored;
    function leaveOutIgnored(this: object, name: string, held: unknown) {
      return ignored!.has(name) && this !== wrapper && !isArray(this) ? undefined : held;
    }
    const text = JSON.stringify(wrapper, ignored && leaveOutIgnored);
    // Cuts `{"key":` from the front and `}` from the end.
    return text === "{}" ? undefined : text.slice(JSON.stringify(`${key}`).length + 2, -1);
  }

  #isInJson(object: object, key: unknown): key is string | number {
    if (typeof key !== "string" && typeof key !== "number") return false;
    if (isArray(object)) return typeof toIndex(key) === "number";
    return !this.#ignored?.has(key) && !!descriptorOf(object, key)?.enumerable;
  }

  /** Calls `arrive` at each place of `target`'s object in the document, or at the object with `toJSON` that hides it. */
  #visitPlaces(root: object, target: TreeNode, arrive: Visit): void {
    const edges = edgesAbove(target);
    const ancestors = new Set<TreeNode>();
    const visit: Visit = (value, node, location) => {
      if (hasToJson(value)) return arrive(value, node, location);
      const copy = location.holder[location.key];
      const isSameKind =
        isObject(copy) && isArray(copy) === isArray(value) && Object.hasOwn(location.holder, location.key);
      // On a cycle, serialising raises the error.
      if (!isSameKind || ancestors.has(node)) return this.#putWhole(location, value);
      if (node === target) return arrive(value, node, location);
      ancestors.add(node);
      for (const [key, child] of edges.get(node) ?? []) {
        if (!this.#visitChild(value, key, child, location, visit)) break;
      }
      ancestors.delete(node);
    };
    visit(root, target.tree!.root!, this.#top);
  }

  /** Returns false if the child was not there, and the whole parent has been sent again. */
  #visitChild(parent: object, key: unknown, child: TreeNode, location: JsonLocation, visit: Visit) {
    const copy = location.holder[location.key] as Json;
    // The key can also be a map's, or one that JSON hides.
    if (!this.#isInJson(parent, key) && (isArray(parent) || isObject(key) || !Object.hasOwn(copy, key as string)))
      return true;
    const value = peek(parent, key as string);
    const isThere = nodeOf(child.tree!, value) === child && (!isArray(parent) || parent.length === copy.length);
    if (isThere) visit(value as object, child, childLocation(location, key as string));
    else this.#putWhole(location, parent);
    return isThere;
  }

  #putWhole(location: JsonLocation, value: unknown, put = putValue): void {
    const mustHoldValue = isArray(location.holder) || location === this.#top;
    put(location, this.#stringify(location.key, value) ?? (mustHoldValue ? "null" : undefined), this.#output);
  }

  #update(object: object, node: TreeNode, location: JsonLocation, change: Change | undefined, comparison: Comparison) {
    if (comparison === "differed") return this.#putWhole(location, object);
    if (change && isArray(object)) this.#updateItems(object, location, change);
    else if (change?.type === "splice") this.#putWhole(location, object);
    else if (change) this.#updateKey(object, location, change.key);
    if (comparison === "same" && !isView(object)) this.#compareValues(object, node, location);
  }

  #updateKey(object: object, location: JsonLocation, key: unknown): void {
    if (typeof key !== "string" && typeof key !== "number") return;
    const text = this.#isInJson(object, key) ? this.#stringify(key, (object as Json)[key]) : undefined;
    putValue(childLocation(location, key), text, this.#output);
  }

  #updateItems(array: unknown[], location: JsonLocation, { type, key, value, oldValue }: Change): void {
    const { length } = location.holder[location.key] as unknown[];
    if (typeof key !== "number") return type === "splice" ? this.#putWhole(location, array) : undefined;
    const start = type === "splice" ? key : Math.min(key, length);
    const added = type === "splice" ? (value as unknown[]).length : key + 1 - start;
    const removed = type === "splice" ? (oldValue as unknown[]).length : Math.min(length - start, 1);
    if (length + added - removed !== array.length || start + removed > length) return this.#putWhole(location, array);
    const textAt = (index: number) => this.#stringify(index, array[index]) ?? "null";
    const texts = Array.from({ length: added }, (_, offset) => textAt(start + offset));
    putItems(location, start, removed, texts, this.#output);
  }

  /** The tree only knows references to objects. This finds the primitive values that uncompiled code has changed. */
  #compareValues(object: object, node: TreeNode, location: JsonLocation): void {
    const copy = location.holder[location.key] as Json;
    if (isArray(object) && object.length !== copy.length) return this.#putWhole(location, object);
    const keys = isArray(object) ? object.keys() : new Set([...Object.keys(object), ...Object.keys(copy)]);
    for (const key of keys) {
      const descriptor = descriptorOf(object, key);
      const isKnown = descriptor?.get || childAt(node, key) || descriptor?.value === copy[key];
      if (isKnown && Object.hasOwn(copy, key) && this.#isInJson(object, key)) continue;
      if (isArray(object)) this.#putWhole(childLocation(location, key), object[key as number]);
      else this.#updateKey(object, location, key);
    }
  }
}
