// Random graphs, and every kind of write to them. This file is compiled.
import fc from "fast-check";

class Base {
  #id = 0;
  #tags = [];
  setBaseId(id) {
    this.#id = id;
  }
  baseValues() {
    return [this.#id, this.#tags];
  }
}

export class Account extends Base {
  #id = 0;
  #owner;
  _limit = 0;
  /** Running it again with the old value would not give the old state. */
  set owner(owner) {
    this.#owner = owner;
    this.#id++;
  }
  get limit() {
    return this._limit;
  }
  set limit(limit) {
    this._limit = limit * 2;
  }
  set #doubled(id) {
    this.#id = id * 2;
  }
  double(id) {
    [this.#doubled] = [id];
  }
  privateValues() {
    return [this.#id, this.#owner, ...this.baseValues()];
  }
  toJSON() {
    return { limit: this._limit, values: this.privateValues() };
  }
}

class Members extends Set {
  toJSON() {
    return [...this];
  }
}

const MAKERS = [
  () => ({ a: 1, b: 2, c: 3 }),
  // eslint-disable-next-line no-sparse-arrays
  () => [1, , 2, 3],
  () => new Map(Object.entries({ a: 1, b: 2, c: 3 })),
  () => new Account(),
  () => new Members(["a", "b", "c"]),
  () => ({}),
  () => [],
  () => new Date(0),
  () => Int8Array.of(3, 1, 2, 0),
];

/** The root holds the first few. The others come and go. */
export function createPool() {
  const pool = [{}, ...MAKERS.map((make) => make()), ...MAKERS.slice(0, 5).map((make) => make())];
  Object.assign(pool[0], { object: pool[1], array: pool[2], map: pool[3], account: pool[4], rest: pool.slice(5, 10) });
  return pool;
}

const KEYS = ["a", "b", "c", "d", "0", "size", Symbol("s")];

const onObject = (object, key, value, n) => [
  () => (object[key] = value),
  () => (object.a = value),
  () => (object.b ??= value),
  () => delete object[key],
  () => ([object.c, object.d] = [value, n]),
  () => Object.assign(object, { [key]: value, b: n }),
  () => Reflect.deleteProperty(object, key),
  () => Object.defineProperty(object, "hidden", { value, configurable: true }),
  () => delete object.hidden,
  () => "getter" in object || Object.defineProperty(object, "getter", { get: () => n, configurable: true }),
  () => delete object.getter,
  () => Array.from({ length: 40 }, (_, index) => (object.a = index + n)),
];

const onArray = (array, key, value, n) => [
  () => array.push(value, n),
  () => array.pop(),
  () => array.shift(),
  () => array.unshift(value),
  () => array.splice(n, 2, value),
  () => array.sort((a, b) => (typeof a).localeCompare(typeof b)),
  () => array.reverse(),
  () => array.fill(value, n),
  () => array.copyWithin(0, n),
  () => (array.length = n),
  () => (array[n] = value),
  () => delete array[n],
  () => (array.named = value),
  () => delete array.named,
];

function actionsOn(target, key, value, n) {
  if (Array.isArray(target)) return onArray(target, key, value, n);
  if (target instanceof Date) return [() => target.setUTCFullYear(2000 + n), () => (target.time = n)];
  if (target instanceof Map)
    return [
      () => target.set(key, value),
      () => target.set(key, n),
      () => target.delete(key),
      () => target.delete("a"),
      () => target.clear(),
      () => (target.a = n),
      () => delete target.a,
    ];
  if (target instanceof Set)
    return [
      () => target.add(value),
      () => target.add(key),
      () => target.delete(value),
      () => target.delete(key),
      () => target.clear(),
    ];
  if (target instanceof Account)
    return [
      () => (target.owner = value),
      () => (target.limit = n),
      () => target.double(n),
      () => target.setBaseId(n),
      () => target.baseValues()[1].push(value),
    ];
  if (target instanceof Int8Array)
    return [
      () => (target[n] = 300 + n),
      () => target.fill(n, 1),
      () => target.sort(),
      () => target.set([n, 7], 1),
      () => target.reverse(),
    ];
  return onObject(target, key, value, n);
}

export const anEdit = fc
  .tuple(fc.nat(14), fc.nat(1000), fc.nat(6), fc.nat(20))
  .map(([at, action, n, what]) => ({ at, action, n, what }));

/** Without `allowsCycles`, an object holds only later ones. */
export function applyEdit(pool, { at, action, n, what }, allowsCycles) {
  const primitive = [undefined, null, NaN, -0, "text", n][what % 6];
  const value = allowsCycles || what > at ? (pool[what] ?? primitive) : primitive;
  const actions = actionsOn(pool[at], KEYS[n], value, n);
  actions[action % actions.length]();
}
