// Store code as people write it, with no `untracked` and no `depend`.
import { computed, effect, watch } from "babel-plugin-onwrite/reactive";
import { batch, observe, when } from "babel-plugin-onwrite/runtime";
import lodash from "lodash";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { runsOf } from "../support/reactive.js";
import { becomesTrue, heard, untilTestEnds } from "../support/runtime.js";

const { sumBy, mapValues } = lodash;

class Logger {
  lines = [];
  log(line) {
    this.lines.push(line);
    if (this.lines.length > 5) this.lines.shift();
  }
}

class Search {
  query = "";
  results = [];
  #request = 0;
  #cache = new Map();
  constructor(fetch, logger) {
    Object.assign(this, { fetch, logger });
  }
  run(query) {
    const id = ++this.#request;
    this.logger.log(`search ${query}`);
    if (this.timer) clearTimeout(this.timer);
    this.controller?.abort();
    this.controller = new AbortController();
    const { signal } = this.controller;
    this.timer = setTimeout(async () => {
      this.timer = null;
      if (!this.#cache.has(query)) this.#cache.set(query, await this.fetch(query, signal));
      if (id !== this.#request) return;
      this.results = this.#cache.get(query);
      this.controller = null;
    }, 200);
  }
}

test("a search box runs each effect as often as its author expects", async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const [logger, requests, saved] = [new Logger(), [], []];
  const search = new Search((query, signal) => {
    requests.push({ query, signal });
    return new Promise((resolve) => setTimeout(resolve, 100, [{ price: query.length }, { price: 10 }]));
  }, logger);
  const total = computed(() => sumBy(search.results, "price"));
  const searches = runsOf(() => (search.run(search.query), search.query));
  const totals = runsOf(() => (logger.log(`total ${total.value}`), total.value));
  const save = ({ query, results }) => saved.push(JSON.stringify([query, results]));
  const stopSaving = untilTestEnds(watch(() => search, save, { deep: true, debounce: 1000 }));

  for (const [query, pause] of Object.entries({ t: 50, te: 250, tea: 5000 })) {
    search.query = query;
    await vi.advanceTimersByTimeAsync(pause);
  }
  logger.log("clicked");
  search.results[0].price = 5;
  stopSaving.flush();
  search.query = "te";
  await vi.advanceTimersByTimeAsync(5000);

  expect(searches).toEqual(["", "t", "te", "tea", "te"]);
  expect(requests.map(({ query, signal }) => `${query} ${signal.aborted}`)).toEqual(["te true", "tea false"]);
  expect(totals).toEqual([0, 13, 15, 12]);
  expect(saved).toEqual([
    '["tea",[{"price":3},{"price":10}]]',
    '["tea",[{"price":5},{"price":10}]]',
    '["te",[{"price":2},{"price":10}]]',
  ]);
  expect([logger.lines.length, vi.getTimerCount()]).toEqual([5, 0]);
});

describe("bookkeeping", () => {
  let timers = 0;
  const clock = { setTimeout: () => ++timers, clearTimeout() {} };

  test.each([
    ["a count whose value is used", (s) => (s.id = (s.count += 1) + s.count++)],
    ["a timer that is a number", (s) => (clock.clearTimeout(s.count), (s.count = clock.setTimeout()))],
    ["a promise that follows the last", (s) => (s.last = s.last.then(() => {}))],
    ["a list that is replaced", (s) => (s.list = [...s.list, 1])],
    ["a value that is put back", (s, top = s.count) => ((s.count = 1 + s.count), (s.count = top))],
    ["a cache", (s) => s.cache.get(s.query) ?? s.cache.set(s.query, {})],
    ["an instance of its own", () => new Logger().log(new Stats([3, 1, 4]).max)],
  ])("makes no second run: %s", (_, work) => {
    const s = { query: "a", count: 1, last: Promise.resolve(), list: [], cache: new Map() };
    const runs = runsOf(() => (work(s), s.query));
    s.query = "b";
    expect(runs).toEqual(["a", "b"]);
  });

  class Stats {
    #max = 0;
    constructor(list) {
      for (const item of list) if (item > this.#max) this.#max = item;
    }
    get max() {
      return this.#max;
    }
  }

  test.each([
    ["a log that is checked first", ({ lines }) => (lines.length > 2 && lines.shift(), lines.push(1))],
    ["a count that is read", (shared) => shared.count++ + shared.count],
    ["a scroll position", (shared, { top } = shared) => ((shared.top = 0), (shared.top = top))],
  ])("that two effects share makes no loop: %s", (_, work) => {
    let top = 5;
    const shared = Object.defineProperty({ lines: [], count: 0 }, "top", {
      get: () => top,
      set(to) {
        top = to;
      },
    });
    const s = { n: 0 };
    const both = [0, 1].map(() => runsOf(() => (work(shared), s.n)));
    both.forEach((runs) => runs.splice(0));
    s.n = 1;
    expect(both).toEqual([[1], [1]]);
  });

  test("in an object of its own runs a computed value once", () => {
    const list = [1, 2];
    const compute = vi.fn(() => {
      const range = { max: 0 };
      for (const item of list) if (item > range.max) range.max = item;
      return range;
    });
    const range = computed(compute);
    expect(range.value).toBe(range.value);
    list.push(3);
    expect([range.value.max, range.value.max, compute.mock.calls.length]).toEqual([3, 3, 2]);
  });

  test("in an object from code that is not compiled costs one more run, once", () => {
    const s = { n: 1 };
    const runs = runsOf(() => {
      const copy = lodash.clone({ max: 0 });
      if (s.n > copy.max) copy.max = s.n;
      return s.n;
    });
    s.n = 2;
    expect(runs).toEqual([1, 1, 2]);
  });

  test("that does loop ends in an error with the key and the cure", () => {
    const [s, onError] = [{ id: 0 }, vi.fn()];
    const next = (id) => id + 1;
    runsOf(() => (s.id = next(s.id)), { onError });
    expect(onError.mock.calls).toEqual([[expect.any(RangeError)]]);
    expect(onError.mock.calls[0][0].message).toMatch(/store\.test\.js:[\d:]+ \(key "id"\).*untracked.*watch/);
  });
});

test("a counter that is spelled out is no dependency", () => {
  const s = { x: 0, runs: 0, byName: {}, byKey: new Map(), other: new Map([["a", 1]]) };
  const name = "a";
  const runs = runsOf(() => {
    s.runs = s.runs + 1;
    s.byName[name] = (s.byName[name] || 0) + 1;
    s.byKey.set(name, (s.byKey.get(name) ?? 0) + 1);
    s.byKey.set("next", s.other.get(name) + 1);
    return s.x;
  });
  s.x = 1;
  s.other.set("a", 2);
  expect([runs, s.runs, s.byName.a, s.byKey.get("a"), s.byKey.get("next")]).toEqual([[0, 1, 1], 3, 3, 3, 3]);
});

test.each([
  ["replaces its state", (s, isLoading) => (s.state = { ...s.state, isLoading })],
  ["sets a flag", (s, isLoading) => s.isLoading !== isLoading && (s.isLoading = isLoading)],
])("an async action that %s, and so wakes its own effect, ends in an error and does not hang", async (_, set) => {
  const [s, onError] = [{ id: 1, state: {}, isLoading: false }, vi.fn()];
  const loaded = [];
  async function load(id) {
    if (loaded.length > 10_000 || !set(s, true)) return;
    loaded.push(id);
    await null;
    set(s, false);
  }
  runsOf(() => void load(s.id), { onError });
  await vi.waitFor(() => expect(onError).toHaveBeenCalled());
  await new Promise(setTimeout);
  expect(onError.mock.calls).toEqual([[expect.objectContaining({ message: expect.stringMatching(/key .*watch/) })]]);
  s.id = 2;
  expect(loaded.at(-1)).toBe(2);
});

test("so does one that writes several times before it wakes its effect", async () => {
  const [s, onError] = [{ isLoading: false, progress: 0 }, vi.fn()];
  async function load() {
    s.isLoading = true;
    for (const progress of [1, 2, 3]) s.progress = await progress;
    s.isLoading = false;
  }
  runsOf(() => [s.progress, s.isLoading || load()], { onError });
  await vi.waitFor(() => expect(onError).toHaveBeenCalledOnce());
});

test.each([
  ["another key", (s) => s.value > s.max && (s.max = s.value), { value: 1500, max: 1500 }],
  ["the key that is fed", (s) => (s.value %= 360), { value: 60, max: 0 }],
])("an effect that writes %s may be fed by a long for await", async (_, work, expected) => {
  const [s, onError] = [{ value: 0, max: 0 }, vi.fn()];
  runsOf(() => work(s), { onError });
  for await (const value of Array.from({ length: 1500 }, (_, index) => index + 1)) s.value = value;
  expect(s).toEqual(expected);
  await new Promise((resolve) => setTimeout(resolve, 5));
  expect(onError).not.toHaveBeenCalled();
});

test.each([
  [
    "a set",
    new Set(),
    (errors, name, isOn) => (isOn ? errors.add(name) : errors.delete(name)),
    (errors) => errors.size,
  ],
  [
    "an object",
    {},
    (errors, name, isOn) => (isOn ? (errors[name] = 1) : delete errors[name]),
    (errors) => Object.keys(errors).length,
  ],
])("an effect that changes %s of errors hears what another adds to it", (_, errors, mark, count) => {
  const s = { n: 0, ok: false };
  runsOf(() => (mark(errors, "low", s.n < 1), (s.ok = !count(errors))));
  runsOf(() => mark(errors, "high", s.n > 9));
  const states = [10, 5, 0].map((n) => ((s.n = n), s.ok));
  expect(states).toEqual([false, true, false]);
});

test("two effects that count on different lines, and read the count, settle", () => {
  const [s, onError] = [{ n: 0, count: 0 }, vi.fn()];
  const runs = [
    runsOf(() => [s.n, s.count++, s.count], { onError }),
    runsOf(() => [s.n, s.count++, s.count], { onError }),
  ];
  runs.forEach((each) => each.splice(0));
  s.n = 1;
  expect([onError.mock.calls, runs.flat().length <= 4]).toEqual([[], true]);
});

describe("a correction", () => {
  test("may be written with %=, &= or |=, and a product is none", () => {
    const s = { angle: 0, mask: 0, flags: 1, n: 1 };
    runsOf(() => [(s.angle %= 360), (s.mask &= 3), (s.flags |= 1)]);
    const runs = runsOf(() => (s.n *= 2));
    Object.assign(s, { angle: 450, mask: 7, flags: 4 });
    expect([s, runs]).toEqual([{ angle: 90, mask: 3, flags: 5, n: 2 }, [2]]);
  });

  test("that stores copies depends on the copies", () => {
    const s = { rows: [{ amount: 1 }] };
    const total = computed(() => (s.rows = s.rows.map((row) => ({ ...row, total: row.amount * 2 })))[0].total);
    expect(total.value).toBe(2);
    for (const amount of [2, 3]) {
      s.rows[0].amount = amount;
      expect(total.value).toBe(amount * 2);
    }
  });

  test("that sorts in an effect sorts again after a push", () => {
    const list = [1, 3];
    const runs = runsOf(() => list.sort((a, b) => b - a)[0]);
    list.push(7);
    expect(runs).toEqual([3, 7]);
  });

  test("settles, however the value came", () => {
    const s = { page: { n: 20 } };
    const runs = runsOf(() => [s.page.n, s.page.n > 10 && (s.page.n = 10)][0]);
    s.page.n = 50;
    s.page = { n: 60 };
    s.page = { n: 70 };
    expect(runs).toEqual([20, 10, 50, 10, 60, 10, 70, 10]);
  });

  test("may store an object that is already in use", () => {
    const rows = [{ name: "a" }, { name: "b" }];
    const s = { rows: [...rows], selected: rows[1] };
    runsOf(() => s.rows.map((row) => row.name));
    const runs = runsOf(() => [s.selected.name, s.rows.includes(s.selected) || (s.selected = s.rows[0])][0]);
    s.rows.pop();
    expect(runs).toEqual(["b", "b", "a"]);
  });

  test("that stores a new list goes on working", () => {
    const s = { list: [1, 2] };
    runsOf(() => s.list.length > 2 && (s.list = s.list.slice(1)));
    for (const item of [3, 4, 5]) s.list.push(item);
    expect(s.list).toEqual([4, 5]);
  });
});

describe("a getter and a setter", () => {
  class Cell {
    #n = 1;
    get n() {
      return this.#n;
    }
    set n(n) {
      this.#n = n;
    }
  }

  test("over a field wake an effect once, and settle when bound both ways", () => {
    const [a, b] = [new Cell(), new Cell()];
    const runs = runsOf(() => (b.n = a.n));
    runsOf(() => (a.n = b.n));
    a.n = 2;
    a.n = 2;
    b.n = 3;
    expect([runs, a.n]).toEqual([[1, 2, 3], 3]);
  });

  test("over a host's object are heard through the setter", () => {
    const o = {
      url: new URL("https://example.com/a"),
      get href() {
        return this.url.href;
      },
      set href(path) {
        this.url.pathname = path;
      },
    };
    const runs = runsOf(() => o.href);
    o.href = "/b";
    expect(runs).toEqual(["https://example.com/a", "https://example.com/b"]);
  });

  test("over a field that uncompiled code stores are heard through the setter", () => {
    const store = new Function("o", "n", "o.held = n");
    const o = {
      held: 1,
      get n() {
        return this.held;
      },
      set n(n) {
        store(this, n);
      },
    };
    const runs = runsOf(() => o.n);
    o.n = 2;
    expect(runs).toEqual([1, 2]);
  });

  test("over a variable are heard through the setter", () => {
    let n = 1;
    const o = {
      get n() {
        return n;
      },
      set n(value) {
        n = value;
      },
    };
    const runs = runsOf(() => o.n);
    o.n = 2;
    expect(runs).toEqual([1, 2]);
  });
});

describe("an object that goes to unseen code", () => {
  const create = () => ({ rows: [{ p: 2 }, { p: 1 }], filter: { a: 1 }, tags: ["x"], sum: sumBy });

  test.each([
    (s) => s.rows.sort((a, b) => a.p - b.p).length + JSON.stringify(s.rows),
    (s) => sumBy(s.rows, "p"),
    (s) => lodash.sumBy(s.rows, (row) => row.p),
    (s) => s?.sum(s.rows, "p"),
    (s) => [sumBy][0]?.(s.rows, "p"),
    (s) => sumBy(...[s.rows, "p"]),
    (s) => sumBy.call(null, s.rows, "p"),
    (s) => lodash.get(s, "filter.b"),
    (s) => lodash.map(s.rows, "p"),
    (s) => mapValues(s.filter, (value) => value * 2),
    (s) => lodash.isEqual({ filter: s.filter }, { filter: { a: 1 } }),
    (s) => `${s.tags}`,
    (s) => "tags: " + s.tags,
    (s) => new URLSearchParams(s.filter).toString(),
    (s) => new Intl.ListFormat("en").format(s.tags),
    (s) => s.rows.flatMap(Object.values),
  ])("counts as read in a computed value (%#)", (read) => {
    const s = create();
    const result = computed(() => read(s));
    for (const edit of [
      () => s.rows.push({ p: 0 }),
      () => s.rows[0].p++,
      () => (s.filter.b = 2),
      () => s.tags.push("y"),
    ]) {
      void result.value;
      edit();
      expect(structuredClone(result.value)).toEqual(read(s));
    }
  });

  test("keeps a sorted list sorted", () => {
    const s = { list: [2, 1] };
    const sorted = computed(() => s.list.sort((a, b) => a - b));
    void sorted.value;
    s.list.push(0);
    expect(sorted.value).toEqual([0, 1, 2]);
  });

  const helpers = { first: (rows) => rows[0], same: (a, b) => a === b };
  function get() {
    return this.tags;
  }

  test.each([
    (s) => helpers.first(s.rows),
    (s) => helpers.same(s.rows, s),
    (s) => s.rows.includes(s.filter),
    (s) => s.rows.filter(Boolean).map(helpers.first),
    (s) => new WeakSet().has(s) || new Map().get(s) || Array.isArray(s),
    (s) => get.call(s),
  ])("does not count if the callee is compiled, or looks at nothing (%#)", (read) => {
    const s = create();
    const compute = vi.fn(() => read(s));
    const result = computed(compute);
    void result.value;
    s.rows[1].p = s.filter.a = s.other = 9;
    void result.value;
    expect(compute).toHaveBeenCalledOnce();
  });

  test("does not count in an effect", () => {
    const s = create();
    const runs = runsOf(() => sumBy(s.rows, "p"));
    s.rows[0].p++;
    expect(runs).toEqual([3]);
  });
});

test("has and keys do not depend on a map's values", () => {
  const map = new Map([["a", 1]]);
  const runs = runsOf(() => [map.has("a"), ...map.keys()].join());
  map.set("a", 2);
  map.set("b", 1);
  map.delete("a");
  expect(runs).toEqual(["true,a", "true,a,b", "false,b"]);
});

test("observed computed values that no longer read the changed key still tell their listeners", () => {
  const o = { a: 1, b: 2 };
  let isOn = true;
  const logs = ["a", "b"].map((key) => {
    const result = computed(() => isOn && o[key]);
    return heard(result, { key: "value", pick: ({ value }) => value });
  });
  isOn = false;
  batch(() => o.a++ + o.b++);
  expect(logs).toEqual([[false], [false]]);
});

test("when follows what a getter reads", async () => {
  const rows = [];
  const s = {
    get ready() {
      return rows.length > 1;
    },
  };
  untilTestEnds(effect(() => {}));
  const ready = when(s, "ready", Boolean);
  rows.push(1);
  rows.push(2);
  rows.pop();
  expect(await ready).toBe(true);
});

test("rows that ask a lasting set about themselves are collected", async () => {
  const store = { selection: new Set() };
  class Row {
    isSelected = computed(() => store.selection.has(this));
  }
  const references = Array.from({ length: 3 }, () => {
    const row = new Row();
    store.selection.add(row);
    void row.isSelected.value;
    store.selection.delete(row);
    return new WeakRef(row);
  });
  expect(await becomesTrue(() => references.every((reference) => !reference.deref()))).toBe(true);
  expect(store.selection.size).toBe(0);
});

test.each([0, 1, 2])("a cycle that appears in a later run is reported, and recovers (%i)", (index) => {
  const o = { isCircular: false };
  const cells = [computed(() => (o.isCircular ? cells[2].value : 1))];
  for (const below of [0, 1]) cells.push(computed(() => cells[below].value + 1));
  void cells[2].value;
  const [ofEffect, ofListener, values] = [vi.fn(), vi.fn(), []];
  runsOf(() => values.push(cells[index].value), { onError: ofEffect });
  untilTestEnds(observe(cells[(index + 1) % 3], "value", () => {}, { onError: ofListener }));
  for (const round of [1, 2]) {
    o.isCircular = true;
    for (const onError of [ofEffect, ofListener]) {
      expect(onError.mock.calls.length).toBeGreaterThanOrEqual(round);
      expect(onError.mock.lastCall[0].message).toMatch("depends on itself");
    }
    o.isCircular = false;
    expect([values.at(-1), ...cells.map(({ value }) => value)]).toEqual([index + 1, 1, 2, 3]);
  }
});

test("a stack overflow is not kept as a value", () => {
  const overflow = () => overflow() + 1;
  let isDeep = true;
  const bottom = computed(() => (isDeep ? overflow() : 1));
  const top = computed(() => bottom.value + 1);
  expect(() => top.value).toThrow(RangeError);
  isDeep = false;
  expect(top.value).toBe(2);
});

test("a chain that is too long to compute in one go works once its parts have been read", () => {
  const o = { n: 0 };
  const cells = [computed(() => o.n)];
  for (let index = 0; index < 50_000; index++) cells.push(computed(() => cells[index].value + 1));
  const [seen, onError] = [[], vi.fn()];
  runsOf(() => seen.push(cells.at(-1).value), { onError });
  // Whether that overflowed depends on the stack. Either way, it was not silent.
  expect(seen.length + onError.mock.calls.length).toBeGreaterThan(0);
  expect(cells.map(({ value }) => value).at(-1)).toBe(50_000);
  o.n = 1;
  expect(seen.at(-1)).toBe(50_001);
});

test("getOrInsert depends on its entry", () => {
  const map = Object.assign(new Map([["a", 1]]), { getOrInsert: Map.prototype.getOrInsert ?? Map.prototype.get });
  const runs = runsOf(() => map.getOrInsert("a", 0));
  map.set("b", 1).set("a", 2);
  expect(runs).toEqual([1, 2]);
});

test.each([
  ["Set", Set.prototype, "add"],
  ["Map", Map.prototype, "set"],
])("a program that replaces a method of %s sees no call of ours while it is tracked", (_, prototype, name) => {
  const state = { count: 0, box: { row: { n: 1 } } };
  const original = prototype[name];
  let calls = 0;
  const sum = computed(() => {
    prototype[name] = function (...args) {
      calls++;
      return Reflect.apply(original, this, args);
    };
    try {
      state.count++;
      return sumBy([state.box.row], "n");
    } finally {
      prototype[name] = original;
    }
  });
  expect([sum.value, calls]).toEqual([1, 0]);
});
