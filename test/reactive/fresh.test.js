// A stale value is the fault to look for: random readers over random data, under random edits.
import { computed, effect } from "babel-plugin-onwrite/reactive";
import { batch, observe } from "babel-plugin-onwrite/runtime";
import fc from "fast-check";
import lodash from "lodash";
import { expect, test } from "vitest";
import { SEED } from "../support/runtime.js";
import { runs } from "../support/long.js";

class Vault {
  #held;
  #log = [];
  get held() {
    return this.#held;
  }
  set held(value) {
    this.#log.push((this.#held = value));
  }
  get uses() {
    return this.#log.length;
  }
}

class Cell {
  #n = 0;
  get n() {
    return this.#n;
  }
  set n(n) {
    this.#n = n;
  }
}

function createWorld() {
  const defaults = { a: "default" };
  const rows = [0, 1, 2].map((n) => ({ n }));
  return {
    rows,
    defaults,
    object: Object.assign(Object.create(defaults), { b: rows[0] }),
    list: [rows[1], 1, 2],
    map: new Map([["a", rows[2]]]),
    set: new Set([1]),
    bytes: new Uint8Array(3),
    date: new Date(0),
    vault: new Vault(),
    cell: new Cell(),
    ranks: [2, 1],
    books: { calls: 0, log: [], cache: new Map(), last: {} },
  };
}

const KEYS = ["a", "b", 0, 1, 2, 3];
const show = (value) => (typeof value === "object" ? `row ${value.n}` : String(value));
const showAll = (values) => Array.from(values, show).join();

const READERS = [
  (w, key) => show(w.object[key]),
  (w) => show(w.object.a) + w.object.b?.n,
  (w, key) => key in w.object,
  (w, key) => Object.hasOwn(w.object, key),
  (w, key) => Object.prototype.hasOwnProperty.call(w.object, key),
  (w) => Object.keys(w.object).join(),
  (w) => showAll(Object.values({ ...w.object })),
  (w) => showAll(Object.entries(Object.assign({}, w.object)).flat()),
  (w) => {
    let keys = "";
    for (const key in w.object) keys += key;
    return keys;
  },
  ({ object: { a, b: { n } = {}, ...rest } }) => [show(a), n, Object.keys(rest)].join(),
  (w, key) => show(w.list[key]),
  (w) => w.list.length,
  (w) => show(w.list.at(-1)),
  (w) => w.list.map(show).join(),
  (w) => showAll([...w.list]),
  (w) => showAll([].concat(w.list)),
  (w) => showAll(Array.prototype.slice.call(w.list, 1)),
  (w) => showAll([w].flatMap((each) => each.list)),
  (w) => showAll([w.list].flat()),
  (w) => showAll([].concat.apply([], [w.list])),
  (w) => w.list.includes(1),
  (w) => new Set(w.list).size,
  ({ list: [{ n } = {}, second] }) => n + show(second),
  (w) => {
    let sum = 0;
    for (const { n = 0 } of w.rows) sum += n;
    return sum;
  },
  (w, key) => show(w.map.get(key)),
  (w, key) => w.map?.get(key)?.n,
  (w, key) => [w.map.has(key), w.set.has(key)].join(),
  (w) => [w.map.size, w.set.size].join(),
  (w) => showAll(w.map.values()) + showAll(w.set),
  (w) => {
    let text = "";
    for (const [key, { n } = {}] of w.map) text += `${key}${n}`;
    return text;
  },
  (w) => JSON.stringify([w.object, w.list, w.date]),
  (w) => JSON.stringify({ toJSON: () => w.vault.held }),
  (w) => showAll(structuredClone(w.map).values()),
  (w, key) => [w.bytes[key], w.bytes.reduce((sum, byte) => sum + byte)].join(),
  (w) => w.date.getTime(),
  (w) => w.date - 0,
  (w) => show(w.vault.held) + w.vault.uses,
  ({ vault: { held: { n } = {} } }) => n,
  (w) => w.cell.n,
  (w) => [...w.map.keys()].join(),
  // Bookkeeping.
  (w) => (++w.books.calls + w.books.calls, w.rows[0].n),
  ({ books: { log }, list }) => (log.push(1), log.length > 3 && log.shift(), list.length),
  ({ books: { log }, set }) => (log.length > 3 && log.shift(), log.push(1), set.size),
  (w) => ((w.books.last = { before: !!w.books.last }), w.rows[1].n),
  ({ books: { cache }, rows: [, , { n }] }) => {
    if (!cache.has(n)) cache.set(n, n * 2);
    if (cache.size > 2) cache.delete([...cache.keys()].find((key) => key !== n));
    return cache.get(n);
  },
  (w) => {
    const range = { max: -9 };
    for (const { n } of w.rows) if (n > range.max) range.max = n;
    return range.max;
  },
  (w) => {
    const copy = lodash.cloneDeep(w.rows);
    for (const row of copy) row.n = 1 + row.n;
    return showAll(copy);
  },
  // Code that is not compiled.
  (w) => lodash.sumBy(w.rows, "n"),
  (w) => showAll(lodash.values(lodash.mapValues(w.object, "n"))),
  (w) => lodash.get(w, "list[0].n"),
  (w) => `${w.list} ${w.date}` + new URLSearchParams(w.map),
  (w) => w.rows.flatMap(Object.values).join(),
  (w) => w.ranks.sort().join(),
];

const EDITS = [
  (w, key, value) => (w.object[key] = value),
  (w, key, value) => (w.defaults[key] = value),
  (w, key) => delete w.object[key],
  (w, key, value) => Object.assign(w.object, { a: value, [key]: 1 }),
  (w, key) => w.rows[KEYS.indexOf(key) % 3].n++,
  (w, key) => w.rows[KEYS.indexOf(key) % 3].n--,
  (w, key, value) => (w.list[key] = value),
  (w, key) => delete w.list[key],
  (w, key) => (w.list.length = KEYS.indexOf(key)),
  (w, _, value) => w.list.push(value),
  (w) => w.list.shift(),
  (w) => w.list.reverse(),
  (w, key, value) => w.list.splice(key, 1, value, 1),
  (w) => (w.list = w.list.slice(1)),
  (w, key, value) => w.map.set(key, value),
  (w, key) => w.map.delete(key),
  (w) => w.map.clear(),
  (w, key) => w.set.delete(key) || w.set.add(key),
  (w, key) => w.bytes.fill(KEYS.indexOf(key), 1),
  (w) => w.bytes[0]++,
  (w, key) => w.date.setUTCMonth(KEYS.indexOf(key)),
  (w, _, value) => (w.vault.held = value),
  (w, key) => (w.cell.n = key),
  (w, key) => w.ranks.push(key),
];

const key = fc.constantFrom(...KEYS);
const readers = fc.array(fc.tuple(fc.nat(READERS.length - 1), key, fc.nat(), fc.nat(2)), {
  minLength: 4,
  maxLength: 12,
});
const steps = fc.array(
  fc.array(fc.tuple(fc.nat(EDITS.length - 1), key, fc.nat(5), fc.nat()), { minLength: 1, maxLength: 3 }),
  {
    minLength: 10,
    maxLength: 25,
  },
);

test("a computed value always equals a fresh call, its listener hears each change, and nothing loops", () => {
  const property = fc.property(readers, steps, (chosen, list) => {
    const world = createWorld();
    const [all, errors] = [[], []];
    const onError = (error) => errors.push(error);
    for (const [reader, key, other, use] of chosen) {
      // Some also read an earlier one, on a condition.
      const below = all[other % (2 * all.length + 1)];
      const combine = (readBelow) => () => `${READERS[reader](world, key)} ${below && world.set.has(1) && readBelow()}`;
      const entry = { fresh: combine(() => below.fresh()), computed: computed(combine(() => below.computed.value)) };
      if (use === 1) entry.end = effect(() => void (entry.shown = entry.computed.value), { onError });
      if (use === 2) {
        const listener = ({ oldValue, value }) => {
          expect([oldValue, value === oldValue]).toEqual([entry.shown, false]);
          entry.shown = value;
        };
        entry.shown = entry.computed.value;
        entry.end = observe(entry.computed, "value", listener, { onError });
      }
      all.push(entry);
    }
    try {
      for (const edits of list) {
        batch(() => {
          for (const [edit, key, value, peek] of edits) {
            EDITS[edit](world, key, world.rows[value] ?? value - 3);
            const entry = all[peek % (2 * all.length)];
            if (entry) expect(entry.computed.value).toBe(entry.fresh());
          }
        });
        for (const { end, shown, fresh } of all) if (end) expect(shown).toBe(fresh());
      }
      for (const entry of all) expect(entry.computed.value).toBe(entry.fresh());
      expect(errors).toEqual([]);
    } finally {
      for (const { end } of all) end?.();
    }
  });
  fc.assert(property, { ...SEED, numRuns: runs(500) });
});
