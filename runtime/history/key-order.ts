// After `delete o.a`, putting `a` back makes it the last key, but an undo has to restore the order too. Finding the
// key's index at each deletion would take time in proportion to the object. So before the first deletion, the keys get
// ranks: 0, 1, 2 and so on. A key that is added later gets the next one. The edit of a deletion keeps the key's rank,
// and an undo that has put keys back sorts the object by rank.

interface OrderedKeys {
  keys(target: object): unknown[];
  /** Makes the key the last one, with no record. */
  moveToEnd(target: object, key: unknown): void;
}

/** The orders in which a key has been put back, and is not in its place yet. */
const unsorted = /* @__PURE__ */ new Map<KeyOrder, object>();

/** The ranks of one object's keys. */
export class KeyOrder {
  readonly #access: OrderedKeys;
  readonly #ranks = new Map<unknown, number>();
  /** Above the rank of every key. */
  #nextRank = 0;

  constructor(access: OrderedKeys, target: object) {
    this.#access = access;
    for (const key of access.keys(target)) this.add(key);
  }

  add(key: unknown): void {
    this.#ranks.set(key, this.#nextRank++);
  }

  /** Returns the rank that the key had. One that uncompiled code added has none. */
  remove(key: unknown): number | undefined {
    const rank = this.#ranks.get(key);
    this.#ranks.delete(key);
    // The highest rank is freed, so that `putBack` sees that this key belongs at the end and needs no sorting.
    if (rank === this.#nextRank - 1) this.#nextRank--;
    return rank;
  }

  /** Gives a key that has just been added its earlier rank. `sortKeys` moves it. */
  putBack(target: object, key: unknown, rank: number): void {
    this.remove(key);
    this.#ranks.set(key, rank);
    if (rank < this.#nextRank) unsorted.set(this, target);
    else this.#nextRank = rank + 1;
  }

  /** Whether the keys would stay where they are, if some were given the rank that `earlierRank` has for them. */
  isSorted(target: object, earlierRank: (key: unknown) => number | undefined): boolean {
    const ranks = this.#access.keys(target).map((key) => earlierRank(key) ?? this.#rankOf(key));
    return ranks.every((rank, index) => !index || ranks[index - 1]! <= rank);
  }

  sort(target: object): void {
    const keys = this.#access.keys(target);
    // Sorting the keys themselves would put an `undefined` last, whatever its rank.
    const ranked = keys.map((key) => ({ key, rank: this.#rankOf(key) }));
    const sorted = ranked.sort((a, b) => a.rank - b.rank).map(({ key }) => key);
    // A key can only be moved to the end. So the longest start of `sorted` that is in order already stays where it is.
    let inPlace = 0;
    for (const key of keys) if (Object.is(key, sorted[inPlace])) inPlace++;
    for (const key of sorted.slice(inPlace)) this.#access.moveToEnd(target, key);
  }

  #rankOf(key: unknown): number {
    return this.#ranks.get(key) ?? this.#nextRank;
  }
}

/** For one kind of slots, the order of each object that has had a deletion. */
export class KeyOrders extends WeakMap<object, KeyOrder> {
  readonly #access: OrderedKeys;

  constructor(access: OrderedKeys) {
    super();
    this.#access = access;
  }

  rank(target: object): void {
    this.set(target, new KeyOrder(this.#access, target));
  }
}

/** Moves the keys that were put back to their places. Sorting after each key would make the undo of a `clear` quadratic. */
export function sortKeys(): void {
  unsorted.forEach((target, order) => order.sort(target));
  unsorted.clear();
}
