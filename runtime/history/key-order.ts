// After `delete o.a`, putting `a` back makes it the last key, but an undo has to restore the order too. Finding the
// key's index at each deletion would take time in proportion to the object. So the keys are listed once, before the
// first deletion. Each key that is added later gets a rank: 0, 1, 2 and so on. The right order is then the listed keys,
// followed by the ranked ones.
import type { Slots } from "./slots.ts";

/** The rank of every key in the first list. It is below all other ranks. */
const LISTED = -1;

/** The objects in which a key has been put back, and is not in its place yet. */
const unsorted = /* @__PURE__ */ new Map<object, Set<KeyOrder>>();

export class KeyOrder {
  readonly #slots: Slots;
  readonly #listed: unknown[];
  readonly #ranks = new Map<unknown, number>();
  /** Above the rank of every key. */
  #nextRank = 0;

  constructor(slots: Slots, target: object) {
    this.#slots = slots;
    this.#listed = slots.keys(target);
  }

  add(key: unknown): void {
    this.#ranks.set(key, this.#nextRank++);
  }

  /** Returns the rank that the key had. */
  remove(key: unknown): number {
    const rank = this.#ranks.get(key) ?? LISTED;
    this.#ranks.delete(key);
    // The highest rank is freed, so that `putBack` sees that this key belongs at the end and needs no sorting.
    if (rank !== LISTED && rank === this.#nextRank - 1) this.#nextRank--;
    return rank;
  }

  /** Gives a key that has just been added its earlier rank. `sortKeysOf` moves it. */
  putBack(target: object, key: unknown, rank: number): void {
    this.remove(key);
    if (rank !== LISTED) this.#ranks.set(key, rank);
    if (rank < this.#nextRank) unsorted.set(target, (unsorted.get(target) ?? new Set<KeyOrder>()).add(this));
    else this.#nextRank = rank + 1;
  }

  sort(target: object): void {
    const keys = this.#slots.keys(target);
    const unranked = new Set(keys.filter((key) => !this.#ranks.has(key)));
    const listed = this.#listed.filter((key) => unranked.delete(key));
    const ranked = keys.filter((key) => this.#ranks.has(key)).sort((a, b) => this.#ranks.get(a)! - this.#ranks.get(b)!);
    // What is left of `unranked` was added by code that we cannot see.
    const sorted = [...listed, ...ranked, ...unranked];
    // A key can only be moved to the end. So the longest start of `sorted` that is in order already stays where it is.
    let inPlace = 0;
    for (const key of keys) if (Object.is(key, sorted[inPlace])) inPlace++;
    for (const key of sorted.slice(inPlace)) this.#slots.moveToEnd(target, key);
  }
}

/** Moves the keys that were put back to their places. */
export function sortKeysOf(target: object): void {
  unsorted.get(target)?.forEach((order) => order.sort(target));
  unsorted.delete(target);
}

/** Call it at the end of an undo. Sorting after each key would make the undo of a `clear` quadratic. */
export const sortKeys = (): void => unsorted.forEach((_, target) => sortKeysOf(target));
