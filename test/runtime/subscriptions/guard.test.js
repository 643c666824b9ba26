import { guard, listenerCount, observe, on } from "babel-plugin-onwrite/runtime";
import { expect, test } from "vitest";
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
