// A key that is deleted and put back lands at the end, but an undo has to put it back where it was. Searching for its
// place at each deletion would cost the whole object. So the keys are listed once, before the first deletion, and each
// key that is added later gets a rank.
import type { Slots } from "./slots.ts";

/** The rank of a key that is still where the list has it. */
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
    // So that putting back the last key needs no sorting.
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
