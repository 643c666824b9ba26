import { emit, listenerCount, observe, off, on, batch } from "babel-plugin-onwrite/runtime";
import { getEventListeners } from "node:events";
import { describe, expect, test, vi } from "vitest";
import { brief, heard, untilTestEnds } from "../../support/runtime.js";
import { unseen } from "../../support/unseen.js";

describe("records", () => {
  test("have one shape, with the site of the write", () => {
    const o = { x: 1 };
    const log = heard(o, { pick: (change) => change });
    o.x = 2;
    expect(log).toStrictEqual([
      {
        type: "update",
        target: o,
        key: "x",
        value: 2,
        oldValue: 1,
        site: expect.stringMatching(/^test\/runtime\/subscriptions\/observe\.test\.js:\d+:5$/),
      },
    ]);
  });

  test("tell absent from undefined and from inherited, each time", () => {
    const o = Object.create({ x: 1 });
    const log = heard(o);
    const set = (value) => (o.x = value);
    [1, 1, undefined, undefined, 2, 3].forEach(set);
    delete o.x;
    set(1);
    expect(log).toEqual([
      ["add", "x", undefined, 1],
      ["update", "x", 1, undefined],
      ["update", "x", undefined, 2],
      ["update", "x", 2, 3],
      ["delete", "x", 3, undefined],
      ["add", "x", undefined, 1],
    ]);
  });

  test("compare with Object.is", () => {
    const o = { x: NaN };
    const log = heard(o);
    for (const value of [NaN, 0, -0, -0, NaN, NaN]) o.x = value;
    expect(log.map(([, , , value]) => value)).toEqual([0, -0, NaN]);
  });

  test("show what a typed array stored", () => {
    const bytes = new Uint8ClampedArray(1);
    const log = heard(bytes);
    bytes[0] = 300;
    bytes[0] = 400;
    bytes[5] = 1;
    expect(log).toEqual([["update", 0, 0, 255]]);
  });

  test("come for a subscription that began while the value was awaited", async () => {
    const o = {};
    const writing = (async () => (o.data = await "loaded"))();
    const log = heard(o);
    await writing;
    expect(log).toEqual([["add", "data", undefined, "loaded"]]);
  });

  test("come for a subscription that an operand made", () => {
    const logs = [];
    const subscribing = (target) => (logs.push(heard(target)), 1);
    const [a, b, c, d] = [{ x: 0 }, {}, [], { x: { valueOf: () => subscribing(d) } }];
    a.x += subscribing(a);
    [b.x = subscribing(b)] = [];
    c.push(subscribing(c));
    d.x++;
    expect(logs.map((log) => log.length)).toEqual([1, 1, 1, 1]);
  });

  test("name private fields with their #", () => {
    class Counter {
      #n = 0;
      v = 0;
      inc() {
        this.v = ++this.#n;
      }
    }
    const counter = new Counter();
    const log = heard(counter, { key: ["#n", "v"] });
    counter.inc();
    counter.inc();
    expect(log.map((entry) => entry.slice(1))).toEqual([
      ["#n", 0, 1],
      ["v", 0, 1],
      ["#n", 1, 2],
      ["v", 1, 2],
    ]);
  });
});

test("observing leaves the object as it was", () => {
  const item = {};
  const o = Object.preventExtensions({ list: [] });
  const before = Object.getOwnPropertyDescriptors(o);
  heard(o, { deep: true });
  o.list.push(item);
  expect(o.list[0]).toBe(item);
  expect(Object.getOwnPropertyDescriptors(o)).toStrictEqual(before);
  expect(Reflect.ownKeys(item)).toEqual([]);
  expect(structuredClone(o)).toStrictEqual({ list: [{}] });
});

test("an object that nobody listens to is never touched", () => {
  const traps = [];
  const spy = (target) => new Proxy(target, new Proxy({}, { get: (_, trap) => void traps.push(trap) }));
  const work = () => {
    const [o, list] = [spy({ x: 1 }), spy([1])];
    o.x++;
    delete o.x;
    list.push(2);
    list.length = 0;
    Object.assign(o, { y: 1 });
    return traps.splice(0);
  };
  const alone = work();
  heard({ x: 1 }, { deep: true });
  untilTestEnds(on("unrelated", () => {}));
  expect(work()).toEqual(alone);
});

describe("accessors", () => {
  class Volume {
    reads = 0;
    #level = 5;
    get level() {
      this.reads++;
      return this.#level;
    }
    set level(value) {
      this.#level = Math.min(value, 10);
    }
  }

  test("report what a clamping setter stored", () => {
    const volume = new Volume();
    const log = heard(volume, { key: "level" });
    volume.level = 99;
    volume.level = 50;
    expect(log).toEqual([["update", "level", 5, 10]]);
  });

  test("are not read by on or by deep", () => {
    const volume = new Volume();
    const log = [];
    untilTestEnds(on("level", (change) => log.push(brief(change))));
    const deep = heard({ volume }, { deep: true });
    volume.level = 99;
    expect(volume.reads).toBe(0);
    expect(log).toEqual([["update", "level", undefined, 99]]);
    expect(deep).toContainEqual(log[0]);
  });

  test("give undefined when the getter throws", () => {
    let stored;
    const o = {
      get x() {
        return stored.value;
      },
      set x(value) {
        stored = { value };
      },
    };
    const log = heard(o);
    o.x = 1;
    expect(log).toEqual([["update", "x", undefined, 1]]);
  });

  test("may assign themselves from the getter", () => {
    let stored;
    const o = {
      get x() {
        if (!stored) this.x = "default";
        return stored;
      },
      set x(value) {
        stored = value;
      },
    };
    const log = heard(o);
    o.x = "mine";
    expect(log.at(-1)).toEqual(["update", "x", "default", "mine"]);
    expect(log).toHaveLength(2);
  });

  test("report once when the setter passes the write on", () => {
    class Loud extends Volume {
      get level() {
        return super.level;
      }
      set level(value) {
        super.level = value + 1;
      }
    }
    const loud = new Loud();
    const log = heard(loud, { key: "level" });
    loud.level = 1;
    expect(log).toEqual([["update", "level", 5, 2]]);
  });

  test("work when private", () => {
    class Half {
      #stored = 1;
      get #value() {
        return this.#stored;
      }
      set #value(value) {
        this.#stored = value / 2;
      }
      set(value) {
        this.#value = value;
      }
    }
    const half = new Half();
    const log = heard(half, { key: "#value" });
    half.set(8);
    expect(log).toEqual([["update", "#value", 1, 4]]);
  });
});

describe("subscriptions", () => {
  test("are separate for each call, and end once", () => {
    const o = {};
    const listener = vi.fn();
    const [first, second] = [observe(o, listener), observe(o, listener)];
    o.x = 1;
    first();
    first();
    o.x = 2;
    second[Symbol.dispose]();
    o.x = 3;
    expect(listener.mock.calls.map(([{ value }]) => value)).toEqual([1, 1, 2]);
  });

  test("take an observer, a symbol and an index", () => {
    const tag = Symbol("tag");
    const o = {};
    const observer = {
      seen: [],
      update({ key }) {
        this.seen.push(key);
      },
    };
    untilTestEnds(observe(o, [tag, 0, "0"], observer));
    o[tag] = o[0] = o.other = 1;
    expect(observer.seen).toEqual(["0", tag]);
  });

  test("end after one change with once, even in a batch", () => {
    const o = {};
    const log = heard(o, { once: true });
    batch(() => (o.x = o.y = 1));
    expect([log.length, listenerCount(o)]).toEqual([1, 0]);
  });

  test("end with their signal, and leave no abort listener", () => {
    const o = {};
    const controller = new AbortController();
    observe(o, () => {}, controller)();
    expect(getEventListeners(controller.signal, "abort")).toEqual([]);
    const log = heard(o, { signal: controller.signal });
    controller.abort();
    const late = heard(o, { signal: controller.signal, deep: true });
    o.x = 1;
    expect([log, late, listenerCount(o)]).toEqual([[], [], 0]);
  });

  test("are counted, and ended by off", () => {
    const o = {};
    const [a, b] = [() => {}, () => {}];
    observe(o, a);
    observe(o, ["x", "y"], a);
    observe(o, "x", b);
    on("x", a);
    on("*", a);
    const counts = () => [listenerCount(o), listenerCount("x"), listenerCount("*")];
    expect(counts()).toEqual([3, 1, 1]);
    off(o, a);
    off("x", a);
    expect(counts()).toEqual([1, 0, 1]);
    off(o);
    off("*");
    off({});
    expect(counts()).toEqual([0, 0, 0]);
  });

  test("hear emit, which needs only a key", () => {
    const o = { list: [1] };
    const log = [];
    untilTestEnds(on("ping", (change) => log.push(brief(change))));
    const lengths = heard(o.list, { key: "length" });
    emit({ key: "ping", value: 1 });
    unseen.call(o.list, "push", 2);
    emit({ type: "splice", target: o.list, key: 1, value: [2], oldValue: [] });
    expect([log, lengths]).toEqual([[["update", "ping", undefined, 1]], [["update", "length", 1, 2]]]);
  });
});

test.each([
  [() => observe(1, () => {}), "expected an object to observe, got number"],
  [() => observe(null, () => {}), "expected an object to observe, got null"],
  [() => observe({}), "expected a listener: a function or an object with update(), got undefined"],
  [() => observe({}, "x", {}), "expected a listener: a function or an object with update(), got object"],
  [() => observe({}, undefined, () => {}), "expected a string, number or symbol as key, got undefined"],
  [() => observe({}, () => {}, true), "expected an options object, got boolean"],
  [() => observe({}, () => {}, { signal: 1 }), "expected an AbortSignal as signal, got number"],
  [() => observe({}, () => {}, { onError: "log" }), "expected a function as onError, got string"],
  [() => on({}, () => {}), 'expected a key or "*", got object'],
  [() => off(undefined), "expected an observed object or a key, got undefined"],
  [() => emit("x"), "expected a change with a key, got string"],
  [() => batch(), "expected a function to batch, got undefined"],
])("a wrong argument is a TypeError: %#", (call, message) => {
  expect(call).toThrow(new TypeError(`onwrite: ${message}`));
});
