// JSON repeats a shared object in each of its places, so `patches` needs the key of every reference to it. The tree
// keeps only one key for each node. Looking through a holder of 40,000 rows at each write would be slow, so the other
// keys are remembered here, and checked before they are used.
import { childAt, forEachChild, keyOf, searchItems, type TreeNode } from "../deep/tree.ts";

/** For each holder, the keys of its shared children. */
const knownKeys = new WeakMap<TreeNode, WeakMap<TreeNode, unknown[]>>();

function indexKeys(holder: TreeNode): WeakMap<TreeNode, unknown[]> {
  const index = new WeakMap<TreeNode, unknown[]>();
  forEachChild(holder, (child, key) => {
    if (!child.others?.counts.has(holder)) return;
    if (!index.get(child)?.push(key)) index.set(child, [key]);
  });
  knownKeys.set(holder, index);
  return index;
}

/** The keys under which `holder` refers to `child`. */
export function keysIn(holder: TreeNode, child: TreeNode): unknown[] {
  const others = child.others?.counts.get(holder);
  if (!others) return [keyOf(child)];
  const count = others + (child.parent === holder ? 1 : 0);
  const index = knownKeys.get(holder);
  const known = index?.get(child) ?? [child.others!.lastKey];
  if (known.length === count && known.every((key) => childAt(holder, key) === child)) return known;
  const moved = index && count === 1 ? searchItems(child, known[0], holder.contents!) : undefined;
  if (moved === undefined) return indexKeys(holder).get(child)!;
  index!.set(child, [moved]);
  return [moved];
}
