// Turns changes into JSON Patch operations, against a private copy of what the receiver has.
// The copy settles what no record can: whether JSON showed a key before, and how long an array was.
import { isItem, keyOf, nodeOf, type TreeNode } from "../deep/tree.ts";
import type { Change } from "../state/types.ts";
import { descriptorOf, isArray, isObject, peek, toIndex } from "../state/values.ts";

/** One RFC 6902 operation. */
export type Operation = { op: "add" | "replace"; path: string; value: unknown } | { op: "remove"; path: string };

type Json = Record<string | number, unknown>;
type Edges = Map<TreeNode, [key: unknown, child: TreeNode][]>;

const pointer = (parent: string, key: string | number) =>
  `${parent}/${`${key}`.replaceAll("~", "~0").replaceAll("/", "~1")}`;

/** What `JSON.stringify` shows of a value under `key`, which `toJSON` is told. Nothing if it leaves the value out. */
function stringify(key: string | number, value: unknown): string | undefined {
  const text = JSON.stringify({ __proto__: null, [key]: value });
  return text === "{}" ? undefined : text.slice(JSON.stringify(`${key}`).length + 2, -1);
}

/** Every edge on a way from the root to `node`, by parent. JSON repeats a shared object in each of its places. */
function edgesAbove(node: TreeNode): Edges {
  const edges: Edges = new Map([[node, []]]);
  for (const child of edges.keys()) {
    const add = (parent: TreeNode, key: unknown) =>
      (edges.get(parent) ?? edges.set(parent, []).get(parent)!).push([key, child]);
    const { parent, others } = child;
    if (parent && !(isItem(parent, child.key) && others?.get(parent)?.has(0))) add(parent, keyOf(child));
    others?.forEach((counts, other) => {
      for (const key of counts.keys()) {
        if (!isItem(other, key)) add(other, key);
        else for (let index = -1; (index = other.items!.indexOf(child, index + 1)) >= 0;) add(other, index);
      }
    });
  }
  return edges;
}

export class Mirror {
  /** The document sits under the empty key, as in `JSON.stringify`. */
  readonly #top: Json = {};
  readonly #output: (operation: Operation) => void;

  constructor(root: object, output: (operation: Operation) => void) {
    this.#top[""] = JSON.parse(stringify("", root) ?? "null");
    this.#output = output;
  }

  /** Outputs the operations for a change that has just been made to `changed`'s object. */
  follow(root: object, change: Change, changed: TreeNode): void {
    const edges = edgesAbove(changed);
    const visit = (value: object, node: TreeNode, holder: Json, key: string | number, path: string) => {
      const copy = holder[key];
      const isCustom = typeof (value as Json).toJSON === "function" || (node === changed && change.key === "toJSON");
      if (isCustom || !isObject(copy)) return this.#put(holder, key, path, stringify(key, value));
      if (node === changed) return this.#apply(value, copy as Json, path, change);
      for (const [childKey, child] of edges.get(node) ?? []) {
        if (!this.#shows(value, childKey)) continue;
        const childValue = peek(value, childKey);
        // The same key can also be a map's, which JSON does not show.
        if (nodeOf(child.tree, childValue) === child)
          visit(childValue as object, child, copy as Json, childKey, pointer(path, childKey));
      }
    };
    visit(root, changed.tree.root!, this.#top, "", "");
  }

  #shows(object: object, key: unknown): key is string | number {
    if (typeof key !== "string" && typeof key !== "number") return false;
    return isArray(object) ? typeof toIndex(key) === "number" : !!descriptorOf(object, key)?.enumerable;
  }

  #apply(object: object, copy: Json, path: string, { type, key, value, oldValue }: Change): void {
    if (type === "splice") {
      this.#splice(
        object as unknown[],
        copy,
        path,
        key as number,
        (value as unknown[]).length,
        (oldValue as unknown[]).length,
      );
    } else if (isArray(object) && isArray(copy)) {
      if (typeof key !== "number") return;
      if (key < copy.length) this.#splice(object, copy, path, key, 1, 1);
      else this.#splice(object, copy, path, copy.length, key + 1 - copy.length, 0);
    } else if (typeof key === "string" || typeof key === "number") {
      this.#put(
        copy,
        key,
        pointer(path, key),
        this.#shows(object, key) ? stringify(key, (object as Json)[key]) : undefined,
      );
    }
  }

  #splice(array: unknown[], json: Json, path: string, start: number, added: number, removed: number): void {
    const copy = json as unknown as unknown[];
    const texts = Array.from(
      { length: added },
      (_, offset) => stringify(start + offset, array[start + offset]) ?? "null",
    );
    for (let offset = removed - 1; offset >= added; offset--)
      this.#output({ op: "remove", path: pointer(path, start + offset) });
    if (removed > added) copy.splice(start + added, removed - added);
    texts.forEach((text, offset) => {
      const index = start + offset;
      if (offset < removed) return this.#put(json, index, pointer(path, index), text);
      copy.splice(index, 0, JSON.parse(text));
      this.#output({ op: "add", path: pointer(path, index), value: JSON.parse(text) });
    });
  }

  #put(holder: Json, key: string | number, path: string, shown: string | undefined): void {
    const had = Object.hasOwn(holder, key);
    const text = shown ?? (isArray(holder) || holder === this.#top ? "null" : undefined);
    if (text === undefined) {
      if (had) this.#output({ op: "remove", path });
      delete holder[key];
    } else if (!had || JSON.stringify(holder[key]) !== text) {
      // A definition, since the key may be "__proto__".
      Object.defineProperty(holder, key, {
        value: JSON.parse(text),
        writable: true,
        enumerable: true,
        configurable: true,
      });
      this.#output({ op: had ? "replace" : "add", path, value: JSON.parse(text) });
    }
  }
}
