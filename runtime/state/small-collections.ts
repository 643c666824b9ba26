// Most objects have one observed key and one subscription, and an empty `Map` or `Set` takes some 200 bytes. These keep
// their first entry in two fields, and have as much of the interface as any release of the runtime uses.

const EMPTY = Symbol();

export class SmallMap<Key, Value> {
  #key: Key | typeof EMPTY = EMPTY;
  #value: Value | undefined;
  /** All the entries, once there have been two. */
  #map: Map<Key, Value> | undefined;

  get size(): number {
    return this.#map ? this.#map.size : this.#key === EMPTY ? 0 : 1;
  }

  has(key: Key): boolean {
    // As in a Map, NaN is itself.
    return this.#map ? this.#map.has(key) : this.#key === key || Object.is(this.#key, key);
  }

  get(key: Key): Value | undefined {
    return this.#map ? this.#map.get(key) : this.has(key) ? this.#value : undefined;
  }

  set(key: Key, value: Value): void {
    if (!this.#map && (this.#key === EMPTY || this.has(key))) {
      this.#key = key;
      this.#value = value;
      return;
    }
    this.#map ??= new Map(this.entries());
    this.#map.set(key, value);
    this.#key = EMPTY;
    this.#value = undefined;
  }

  delete(key: Key): void {
    if (this.#map) this.#map.delete(key);
    else if (this.has(key)) {
      this.#key = EMPTY;
      this.#value = undefined;
    }
  }

  *entries(): Generator<[Key, Value]> {
    if (this.#map) yield* this.#map;
    else if (this.#key !== EMPTY) yield [this.#key, this.#value!];
  }

  forEach(visit: (value: Value) => void): void {
    if (this.#map) this.#map.forEach(visit);
    else if (this.#key !== EMPTY) visit(this.#value!);
  }

  [Symbol.iterator](): Iterator<unknown> {
    return this.entries();
  }
}

export class SmallSet<Member> extends SmallMap<Member, Member> {
  // V8's default constructor spreads its arguments, which would run an array iterator that the program has replaced.
  // eslint-disable-next-line @typescript-eslint/no-useless-constructor
  constructor() {
    super();
  }

  add(member: Member): void {
    this.set(member, member);
  }

  override *[Symbol.iterator](): Iterator<Member> {
    for (const entry of this.entries()) yield entry[0];
  }
}
