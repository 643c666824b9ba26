import { runInNewContext } from "node:vm";
import { on } from "babel-plugin-onwrite/runtime";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { brief, heard, SEED, untilTestEnds } from "../../support/runtime.js";
import { runs } from "../../support/long.js";

describe("arrays", () => {
  const CALLS = {
    push: (a, args) => a.push(...args),
    pop: (a) => a.pop(),
    shift: (a) => a.shift(),
    unshift: (a, args) => a.unshift(...args),
    splice: (a, args) => a.splice(...args),
    sort: (a) => a.sort(),
    reverse: (a) => a.reverse(),
    fill: (a, args) => a.fill(...args),
    copyWithin: (a, args) => a.copyWithin(...args),
    length: (a, [length]) => (a.length = length),
  };
  const LOCKS = {
    none: () => {},
    seal: Object.seal,
    freeze: Object.freeze,
    preventExtensions: Object.preventExtensions,
    length: (a) => Object.defineProperty(a, "length", { writable: false }),
    item: (a, index) => index in a && Object.defineProperty(a, index, { writable: false }),
    pinned: (a, index) => index in a && Object.defineProperty(a, index, { configurable: false }),
  };
  const argument = fc.oneof(
    { weight: 5, arbitrary: fc.integer({ min: -7, max: 9 }) },
    fc.constantFrom(undefined, null, "2", 1.5, NaN, Infinity, { valueOf: () => 1 }),
  );
  const outcome = (run) => {
    try {
      return run();
    } catch (error) {
      return error.message;
    }
  };

  test("one splice turns the old array into the new one, also when the call throws half way", () => {
    const items = fc.oneof(
      fc.record({ start: fc.sparseArray(fc.nat(4), { maxLength: 7 }), lock: fc.constant("none") }),
      fc.record({ start: fc.array(fc.nat(9), { maxLength: 7 }), lock: fc.constantFrom(...Object.keys(LOCKS)) }),
    );
    const call = fc.constantFrom(...Object.keys(CALLS));
    fc.assert(
      fc.property(
        items,
        fc.nat(6),
        call,
        fc.array(argument, { maxLength: 4 }),
        ({ start, lock }, place, name, args) => {
          const [array, plain] = [start.slice(), start.slice()];
          LOCKS[lock](array, place);
          LOCKS[lock](plain, place);
          const log = heard(array, { once: true, pick: (change) => change });
          const keyed = heard(array, { key: ["length", 0, 3] });
          expect(outcome(() => CALLS[name](array, args))).toStrictEqual(outcome(() => CALLS[name](plain, args)));

          let replayed = start;
          for (const { key, oldValue, value } of log) {
            expect(oldValue).toStrictEqual(start.slice(key, key + oldValue.length));
            replayed = start.slice(0, key).concat(value, start.slice(key + oldValue.length));
          }
          expect(replayed).toStrictEqual(plain.slice());
          const differs = (key) => key in start !== key in plain || !Object.is(start[key], plain[key]);
          const expected = ["length", 0, 3].filter(differs).map((key) => [key, start[key], plain[key]]);
          expect(new Set(keyed.map((entry) => entry.slice(1)))).toEqual(new Set(expected));
        },
      ),
      { ...SEED, numRuns: runs(5000) },
    );
  });

  test("a call that changes nothing makes no record", () => {
    const array = [1, 2];
    const log = heard(array);
    array.sort();
    array.push();
    array.splice(0, 1, 1);
    array.length = 2;
    expect(log).toEqual([]);
  });

  test("unshift on 100,000 items is one record that holds only the new item", () => {
    const array = Array.from({ length: 100_000 }, (_, index) => index);
    const log = heard(array);
    array.unshift("new");
    expect(log).toEqual([["splice", 0, [], ["new"]]]);
  });

  test("push takes as many arguments as it does plain", () => {
    const array = [];
    const log = heard(array, { key: "length" });
    array.push(...Array(90_000).fill(0));
    expect(log).toEqual([["update", "length", 0, 90_000]]);
  });

  test("length is heard however it changes", () => {
    const array = [];
    const log = heard(array, { key: "length", pick: ({ value }) => value });
    array[4] = 1;
    array.length--;
    array["len" + "gth"] = 3;
    Reflect.set(array, "length", 2);
    Object.assign(array, { length: 1 });
    Object.defineProperty(array, "length", { value: 0 });
    expect(log).toEqual([5, 4, 3, 2, 1, 0]);
  });

  test("a huge sparse array is not walked", () => {
    const array = [];
    const log = heard(array, { deep: true, pick: ({ type, oldValue }) => [type, Object.keys(oldValue ?? [])] });
    array[2 ** 32 - 2] = {};
    array.length = 1;
    expect(log).toEqual([
      ["add", []],
      ["splice", [String(2 ** 32 - 3)]],
    ]);
  });
});

describe("maps, sets and dates", () => {
  test("entries are heard by key, objects included, and so is size", () => {
    const id = {};
    const map = new Map();
    const log = heard(map, { key: [id, 1] });
    const sizes = heard(map, { key: "size", pick: ({ oldValue, value }) => [oldValue, value] });
    map.set(id, "a").set("1", "not the number").set(id, "a");
    map.clear();
    expect(log).toEqual([
      ["add", id, undefined, "a"],
      ["delete", id, "a", undefined],
    ]);
    expect(sizes).toEqual([
      [0, 1],
      [1, 2],
      [2, 0],
    ]);
  });

  test("listeners of clear see the empty collection", () => {
    const set = new Set([1, 2]);
    const log = heard(set, { pick: ({ key }) => [key, set.size] });
    set.clear();
    expect(log).toEqual([
      [1, 0],
      [2, 0],
    ]);
  });

  test("a subclass's overrides are not run by the runtime", () => {
    class Counting extends Map {
      calls = 0;
      get(key) {
        this.calls++;
        return super.get(key);
      }
      set(key, value) {
        return super.set(key.toUpperCase(), value);
      }
    }
    const map = new Counting();
    const log = heard(map);
    map.set("a", 1).set("a", 2);
    expect([log, map.calls]).toEqual([
      [
        ["add", "A", undefined, 1],
        ["update", "A", 1, 2],
      ],
      0,
    ]);
  });

  test("a date reports its milliseconds", () => {
    const date = new Date(0);
    const log = heard(date, { key: "time" });
    date.setUTCHours(1);
    date.setUTCHours(1);
    date.setTime(NaN);
    expect(log).toEqual([
      ["update", "time", 0, 3_600_000],
      ["update", "time", 3_600_000, NaN],
    ]);
  });

  test("collections of another realm are heard", () => {
    const foreign = runInNewContext("({ list: [], map: new Map(), set: new Set(), date: new Date(0) })");
    const log = heard(foreign, { deep: true, pick: ({ path }) => path.join() });
    foreign.list.push(1);
    foreign.map.set("k", 1);
    foreign.set.add("m");
    foreign.date.setTime(1);
    expect(log).toEqual(["list,0", "map,k", "set,m", "date,time"]);
  });

  test("on hears length through push", () => {
    const log = [];
    const list = [];
    const stop = untilTestEnds(on("length", (change) => change.target === list && log.push(brief(change))));
    list.push(1);
    stop();
    expect(log).toEqual([["update", "length", 0, 1]]);
  });
});

describe("Object and Reflect", () => {
  test("Object.assign runs getters and setters in the native order, and listeners afterwards", () => {
    const order = [];
    const target = {
      set a(value) {
        order.push("set a");
      },
    };
    heard(target, { pick: ({ key }) => order.push(`heard ${key}`) });
    const getter = (key) => ({ enumerable: true, get: () => order.push(`get ${key}`) });
    Object.assign(target, Object.create(null, { a: getter("a"), b: getter("b") }));
    expect(order).toEqual(["get a", "set a", "get b", "heard a", "heard b"]);
  });

  test("definitions are heard", () => {
    const o = { a: 1 };
    const log = heard(o);
    expect(Object.defineProperties(o, { a: { value: 2 }, b: { value: 3 } })).toBe(o);
    expect(Reflect.defineProperty(o, "b", { value: 4 })).toBe(false);
    expect(log).toEqual([
      ["update", "a", 1, 2],
      ["add", "b", undefined, 3],
    ]);
  });

  test("Reflect.set reports its receiver", () => {
    const [base, receiver] = [{ x: 1 }, {}];
    const logs = [heard(base), heard(receiver)];
    Reflect.set(base, "x", 2, receiver);
    expect(logs).toEqual([[], [["add", "x", undefined, 2]]]);
  });
});
