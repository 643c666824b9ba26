import { guard, listenerCount, observe, on } from "babel-plugin-onwrite/runtime";
import { expect, onTestFinished, test, vi } from "vitest";
import { brief, heard, untilTestEnds } from "../../support/runtime.js";

test("a refused write throws at its line, names the key and the site, and changes nothing", () => {
  const line = { qty: 1, note: "" };
  const log = heard(line);
  const set = (qty) => (line.qty = qty);
  set(2);
  const lift = guard(line, "qty", ({ value }) => value > 0);
  expect(() => set(0)).toThrow(
    new TypeError('onwrite: a guard refused the change of "qty" at test/runtime/subscriptions/guard.test.js:8:25'),
  );
  line.note = set(3);
  lift();
  set(0);
  expect([log.map((change) => change[3]), listenerCount(line)]).toEqual([[2, 3, 3, 0], 1]);
});

class Account {
  #pin = 1;
  get pin() {
    return this.#pin;
  }
  change() {
    this.#pin++;
  }
}

const WRITES = [
  [() => ({ a: 1 }), (o) => o.a++],
  [() => ({ a: 1 }), (o) => delete o.a],
  [() => ({}), (o) => ([o.a] = [1])],
  [() => ({ a: 1 }), (o) => Object.assign(o, { a: 2, b: 3 })],
  [() => ({ a: 1 }), (o) => Object.defineProperty(o, "a", { value: 2 })],
  [() => ({}), (o) => Reflect.set(o, "a", 2)],
  [() => new Account(), (o) => o.change(), "#pin"],
  [() => [1, 2], (a) => a.push(3), "length"],
  [() => [1, 2], (a) => (a[4] = 3), "length"],
  [() => [1, 2], (a) => a.shift(), 0],
  [() => [1, 2], (a) => a.reverse(), 1],
  [() => [1, 2], (a) => (a.length = 1), 1],
  [() => [1, 2], (a) => a.splice.call(a, 0, 1, 5, 6), 2],
  [() => Uint8Array.of(1, 2), (a) => a.fill(7, 1), 1],
  [
    () =>
      new Map([
        [1, 1],
        [2, 2],
      ]),
    (map) => map.clear(),
    "size",
  ],
  [() => new Map(), (map) => map.set(1, 2), 1],
  [() => new Set([1]), (set) => set.delete(1), 1],
  [() => new Date(0), (date) => date.setUTCFullYear(2000), "time"],
];

test.each(WRITES)("is asked about exactly what observe hears, and can refuse it (%#)", (create, write, key = "a") => {
  for (const keys of [[], [key]]) {
    const [allowed, refused, asked] = [create(), create(), []];
    const log = heard(allowed, { key: keys[0] });
    untilTestEnds(guard(allowed, ...keys, (change) => void asked.push(brief(change))));
    write(allowed);
    expect([asked, log.length > 0]).toEqual([log, true]);
    untilTestEnds(guard(refused, ...keys));
    expect(() => write(refused)).toThrow("a guard refused");
    expect([refused, refused.pin]).toEqual([create(), create().pin]);
  }
});

test("a sort has no value, a write that changes nothing is not asked, and a check's own error passes", () => {
  const [list, asked] = [[2, 1], []];
  untilTestEnds(guard(list, (change) => void asked.push(brief(change))));
  list[0] = 2;
  list.sort();
  expect(asked).toEqual([["splice", 0, [2, 1], undefined]]);
  untilTestEnds(guard(list, () => JSON.parse("{")));
  expect(() => list.pop()).toThrow(SyntaxError);
});

test("Object.assign is refused whole", () => {
  const o = { a: 0, b: 0 };
  untilTestEnds(guard(o, "b"));
  expect(() => Object.assign(o, { a: 1, b: 1 })).toThrow('"b"');
  expect(o).toEqual({ a: 0, b: 0 });
});

test("deep follows the tree, until its signal aborts", () => {
  const [state, controller] = [{ rows: [] }, new AbortController()];
  guard(state, ({ path, value }) => path.at(-1) !== "qty" || value > 0, { deep: true, signal: controller.signal });
  const row = { qty: 1 };
  state.rows.push(row);
  expect(() => row.qty--).toThrow('"qty"');
  controller.abort();
  expect(--row.qty).toBe(0);
});

test("priority orders listeners across keys, objects and on; equals keep their order", () => {
  const [o, order] = [{ n: 0 }, []];
  const note = (name) => () => order.push(name);
  untilTestEnds(observe(o, "n", note("first")));
  untilTestEnds(observe(o, "n", note("last"), { priority: -1 }));
  untilTestEnds(observe(o, "n", note("high"), { priority: 0.5 }));
  const bump = () => o.n++;
  bump();
  untilTestEnds(observe(o, note("second")));
  untilTestEnds(on("n", note("highest"), { priority: 2 }));
  bump();
  expect(order.join(" ")).toBe("high first last highest high first second last");
  expect(() => observe(o, () => {}, { priority: "1" })).toThrow("a number as priority");
});

function warnings() {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  return warn.mock.calls;
}

test("Object.defineProperties is refused whole, asks once for each key, and does not ask about attributes", () => {
  const [o, asked] = [{ a: 0, b: 0 }, []];
  untilTestEnds(guard(o, ({ key, value }) => asked.push(key) && value < 2));
  expect(() => Object.defineProperties(o, { a: { value: 1 }, b: { value: 2 } })).toThrow('"b"');
  expect(o).toEqual({ a: 0, b: 0 });
  Object.defineProperties(o, { a: { value: 1 }, b: { enumerable: false } });
  Object.defineProperty(o, "a", { writable: false });
  expect([{ ...o }, asked]).toEqual([{ a: 1 }, ["a", "b", "a"]]);
});

test("an async check is an error, and its rejection is not left unhandled", async () => {
  const o = {};
  untilTestEnds(guard(o, async () => JSON.parse("{")));
  expect(() => (o.a = 1)).toThrow("returned a promise");
  await new Promise(setImmediate);
});

test("a check that gives null lets the change pass, with one warning", () => {
  const [user, calls] = [{}, warnings()];
  untilTestEnds(guard(user, "email", ({ value }) => value.match(/@/)));
  user.email = "a";
  user.email = "b";
  expect([user.email, calls]).toEqual(["b", [[expect.stringContaining("Only false refuses")]]]);
});

test('a map entry named "size" is asked about', () => {
  const map = new Map([["size", 1]]);
  untilTestEnds(guard(map, "size"));
  expect(() => map.set("size", 2)).toThrow('"size"');
});

test("a deep guard passes over ignored keys", () => {
  const state = { cache: {}, row: {} };
  untilTestEnds(guard(state, { deep: true, ignore: ["cache"] }));
  state.cache.x = 1;
  state.row.cache = state.cache = 1;
  expect(() => (state.row.x = 1)).toThrow('"x"');
});

test("a path as a key, and a misspelt option, each get one warning", () => {
  const [state, calls] = [{ user: {}, "a.b": 1, a: 1 }, warnings()];
  for (const key of ["user.name", "user.name", "a.b", "index.html"]) observe(state, key, () => {}, { depp: true })();
  expect(calls.flat()).toEqual([
    'onwrite: there is no option "depp".',
    'onwrite: "user.name" is taken as one key, not as a path. Observe "user" with { deep: true }.',
  ]);
});

test("getOrInsert and getOrInsertComputed are heard, and guarded", () => {
  // Before Node 26 these stand for a polyfill.
  for (const name of ["getOrInsert", "getOrInsertComputed"].filter((name) => !(name in Map.prototype))) {
    Map.prototype[name] = function (key) {
      return this.get(key);
    };
    onTestFinished(() => void delete Map.prototype[name]);
  }
  const map = new Map();
  const log = heard(map);
  untilTestEnds(guard(map, "no"));
  const results = [map.getOrInsert("a", 1), map.getOrInsert("a", 2), map.getOrInsertComputed("b", (key) => key + key)];
  expect(() => map.getOrInsertComputed("no", () => 1)).toThrow('"no"');
  expect([results, log.map(([type, key]) => type + key), map.size]).toEqual([[1, 1, "bb"], ["adda", "addb"], 2]);
});
