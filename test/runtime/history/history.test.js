import { computed, effect } from "babel-plugin-onwrite/reactive";
import { batch, createHistory, emit, guard, listenerCount, observe, transaction } from "babel-plugin-onwrite/runtime";
import { transformSync } from "esbuild";
import { afterEach, describe, expect, test, vi } from "vitest";
import * as oldCode from "../../../fixtures/releases/927f288/writes.js";
import { describeGraph } from "../../support/graphs.js";
import { heard, isCollected, untilTestEnds } from "../../support/runtime.js";
import { unseen } from "../../support/unseen.js";

afterEach(() => (vi.useRealTimers(), vi.restoreAllMocks()));

function historyOf(root, options) {
  const history = createHistory(root, options);
  untilTestEnds(history.stop);
  return history;
}

test("a step is a microtask, undo closes the open one, and a new change drops the redos", async () => {
  const o = { n: 0, m: 0 };
  const { undo, redo } = historyOf(o);
  o.n = o.m = 1;
  await null;
  o.n = 2;
  const seen = [undo, undo, undo, redo, () => (o.m = 5), redo, undo].map((run) => (run(), `${o.n}${o.m}`));
  expect(seen).toEqual(["11", "00", "00", "11", "15", "15", "11"]);
});

test("debounce ends a step after a quiet spell, and limit drops the oldest", () => {
  vi.useFakeTimers();
  const o = { n: 0 };
  const history = historyOf(o, { debounce: 100, limit: 2 });
  for (const pause of [100, 100, 99, 99, 100]) {
    o.n++;
    vi.advanceTimersByTime(pause);
  }
  expect([1, 2, 3].map(() => (history.undo(), o.n))).toEqual([2, 1, 1]);
  o.n++;
  history.stop();
  expect([vi.getTimerCount(), history.canUndo, listenerCount(o)]).toEqual([0, false, 0]);
});

test("canUndo and canRedo can be observed, and the history can be stored in its own root", () => {
  const store = { n: 0 };
  const history = (store.history = historyOf(store));
  const [log, labels] = [heard(history), []];
  untilTestEnds(effect(() => void labels.push(`${history.canUndo} ${history.canRedo}`)));
  store.n++;
  history.undo();
  history.clear();
  expect(labels).toEqual(["false false", "true false", "false true", "false false"]);
  expect([log.length, store.history]).toEqual([4, history]);
});

test("listeners hear an undo as ordinary changes; it runs no setter and asks no guard", () => {
  let sets = 0;
  class Box {
    #size = 1;
    get size() {
      return this.#size;
    }
    set size(size) {
      sets++;
      this.#size = size * 2;
    }
  }
  const root = { box: new Box(), list: [] };
  const history = historyOf(root);
  root.box.size = 5;
  root.list.push("a");
  const log = heard(root, { deep: true });
  untilTestEnds(guard(root, { deep: true }));
  history.undo();
  expect([sets, root.box.size, log]).toEqual([
    1,
    1,
    [
      ["splice", 0, ["a"], []],
      ["update", "#size", 10, 1],
    ],
  ]);
  expect(() => root.list.push("b")).toThrow("a guard refused");
});

test("what a listener writes in answer to an undo makes no step", async () => {
  const doc = { text: "a", version: 0 };
  let version = 0;
  untilTestEnds(observe(doc, "text", () => (doc.version = ++version)));
  const history = historyOf(doc);
  for (const text of ["b", "c"]) await (doc.text = text);
  const texts = [];
  for (const name of ["undo", "undo", "redo", "redo"]) await texts.push((history[name](), doc.text));
  expect([texts, history.canRedo]).toEqual([["b", "a", "b", "c"], false]);
});

describe("an undo whose listeners run after it has returned", () => {
  const inListener = (run) => {
    const keys = { presses: 0 };
    untilTestEnds(observe(keys, run));
    untilTestEnds(effect(() => void keys.presses));
    keys.presses++;
  };

  test.each([batch, inListener])("keeps the redo, whatever they write: %o", async (within) => {
    const doc = { text: "a", version: 0, saved: 0, upper: "" };
    let version = 0;
    untilTestEnds(observe(doc, "text", () => (doc.version = ++version)));
    untilTestEnds(observe(doc, "version", () => (doc.saved = ++version)));
    untilTestEnds(effect(() => void (doc.upper = doc.text.toUpperCase() + ++version)));
    const history = historyOf(doc);
    for (const text of ["b", "c"]) await (doc.text = text);
    const texts = [];
    for (const name of ["undo", "undo", "redo", "redo"]) await texts.push((within(() => history[name]()), doc.text));
    expect(texts).toEqual(["b", "a", "b", "c"]);
  });

  test.each([batch, inListener])("leaves the caller's next write a step: %o", (within) => {
    const doc = { n: 0, m: 0 };
    const history = historyOf(doc);
    doc.n = 1;
    within(() => (history.undo(), (doc.m = 1)));
    expect([history.canUndo, history.canRedo]).toEqual([true, false]);
  });
});

test("a cache that a computed value fills makes no step, and is never stale", async () => {
  class Cart {
    items = [1];
    #text = null;
    get text() {
      return (this.#text ??= this.items.join());
    }
    add(item) {
      this.items.push(item);
      this.#text = null;
    }
  }
  const cart = new Cart();
  const { undo, redo } = historyOf(cart);
  const text = computed(() => cart.text);
  const seen = [];
  for (const run of [() => cart.add(2), () => cart.add(3), undo, undo, redo, () => cart.add(4), undo, redo]) {
    await run();
    await seen.push(text.value);
  }
  expect(seen).toEqual(["1,2", "1,2,3", "1,2", "1", "1,2", "1,2,4", "1,2", "1,2,4"]);
});

test.each([
  ["es2022", false, ""],
  ["es2020", false, ""],
  ["es2020", true, ""],
  ["es2022", false, "@(() => {})"],
])("an auto-accessor is restored: target %s, minified %s %s", async (target, minify, decorator) => {
  const { code } = transformSync(`globalThis.Box = class { ${decorator} accessor z = 1 }`, { target, minify });
  const scope = {};
  new Function("globalThis", code)(scope);
  const root = { box: new scope.Box() };
  const history = historyOf(root);
  const z = computed(() => root.box.z);
  for (const value of [2, 2, 3]) await (root.box.z = value);
  const seen = ["undo", "undo", "redo"].map((name) => (history[name](), z.value));
  const fail = () => {
    root.box.z = 9;
    throw new Error("no");
  };
  expect(() => transaction(root, fail)).toThrow(/^no$/);
  expect([seen, root.box.z, history.canRedo]).toEqual([[2, 1, 2], 2, true]);
});

test("a setter whose writes cannot be seen gets a warning when it is undone, and its getter is not run", () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const [get, set] = [vi.fn(), vi.fn()];
  const root = { n: 0, box: Object.defineProperty({}, "hidden", { get, set }) };
  const history = historyOf(root);
  root.box.hidden = 1;
  expect(history.canUndo).toBe(false);
  root.n++;
  history.undo();
  expect([root.n, get.mock.calls, set.mock.calls]).toEqual([0, [], [[1]]]);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/cannot take back the change of "hidden" at .*its setter/)]]);
});

test("ignored keys are left as they are", () => {
  const root = { rows: [{ n: 0, hover: false }], cache: {} };
  const history = historyOf(root, { ignore: ["hover", "cache"] });
  root.rows[0].hover = root.cache.x = true;
  expect(history.canUndo).toBe(false);
  root.rows[0].n++;
  history.undo();
  expect(root).toEqual({ rows: [{ n: 0, hover: true }], cache: { x: true } });
});

describe("an object that is out of the tree", () => {
  test("comes back as it left, when it was edited on its way to another list", () => {
    const board = { todo: [{ column: "todo" }], done: [] };
    const before = describeGraph(board);
    const history = historyOf(board);
    const card = board.todo.pop();
    card.column = "done";
    board.done.push(card);
    history.undo();
    expect(describeGraph(board)).toEqual(before);
    history.redo();
    expect(board).toEqual({ todo: [], done: [{ column: "done" }] });
  });

  test("keeps its edits, unless an undo brings it back", async () => {
    const user = { name: "a" };
    const page = { selected: user };
    const history = historyOf(page);
    await (page.selected = null);
    await (user.name = "b");
    page.selected = user;
    expect([history.undo, history.undo, history.redo, history.redo].map((run) => (run(), user.name))).toEqual([
      "b",
      "a",
      "b",
      "b",
    ]);
  });

  test("comes back as it left after any number of changes", async () => {
    const queue = [];
    const root = { queue };
    const history = historyOf(root);
    await (root.queue = null);
    for (let count = 0; count < 10_002; count++) queue.push(count);
    history.undo();
    expect([root.queue === queue, queue]).toEqual([true, []]);
  });
});

describe("a change that cannot be taken back is refused whole", () => {
  test.each([
    [
      "an unseen unshift",
      ({ list }) => unseen.call(list, "unshift", 0),
      /an array at test\/.*not compiled has changed that array/,
    ],
    ["an unseen sort", ({ list }) => unseen.call(list, "reverse"), /not compiled has changed that array/],
    ["a frozen array", ({ list }) => Object.freeze(list), /frozen/],
    ["a frozen object", ({ inner }) => Object.freeze(inner), /"n" at .*frozen/],
  ])("after %s", (_, meddle, message) => {
    const root = {
      list: [1, 2],
      inner: { n: 0 },
      map: new Map([
        ["a", 1],
        ["b", 2],
      ]),
    };
    const history = historyOf(root);
    root.list.push(3);
    root.inner.n++;
    root.map.delete("a");
    root.map.set("c", 3);
    meddle(root);
    const [before, log] = [describeGraph(root), heard(root, { deep: true })];
    expect(history.undo).toThrow(message);
    expect([describeGraph(root), log, history.canUndo, history.canRedo]).toEqual([before, [], true, false]);
  });

  test("in a Proxy", () => {
    const root = { state: new Proxy({ n: 0 }, {}) };
    const history = historyOf(root);
    root.state.n++;
    expect(history.undo).toThrow("is a Proxy");
  });

  test("in a private field that an earlier release compiled, with a warning at the write", () => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    const state = { n: 0, account: new oldCode.Account() };
    const history = historyOf(state);
    oldCode.bump(state);
    history.undo();
    expect([state.n, warn.mock.calls]).toEqual([0, []]);
    state.account.pin = 1;
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/"#pin" at writes\.js.*earlier release/)]]);
    expect(history.undo).toThrow("earlier release");
  });
});

test("an unseen write to a key is not lost: the redo brings it back", () => {
  const o = { n: 0, other: 0 };
  const history = historyOf(o);
  o.n = 1;
  unseen.set(o, "n", 2);
  unseen.set(o, "other", 2);
  expect([history.undo, history.redo].map((run) => (run(), { ...o }))).toEqual([
    { n: 0, other: 2 },
    { n: 2, other: 2 },
  ]);
});

test("a change that is reported with emit can be undone", () => {
  const o = { n: 0, list: [] };
  const history = historyOf(o);
  unseen.set(o, "n", 1);
  emit({ target: o, key: "n", value: 1, oldValue: 0 });
  unseen.call(o.list, "push", "a");
  emit({ type: "splice", target: o.list, key: 0, value: ["a"], oldValue: [] });
  history.undo();
  expect(o).toEqual({ n: 0, list: [] });
});

test("a deletion that is reported with emit comes back last, with a warning", () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const o = { a: 1, b: 1 };
  const history = historyOf(o);
  o.b++;
  history.undo();
  unseen.remove(o, "a");
  emit({ type: "delete", target: o, key: "a", oldValue: 1 });
  history.undo();
  expect([Object.keys(o), warn.mock.calls]).toEqual([["b", "a"], [[expect.stringContaining("back last")]]]);
});

test("a huge sparse array and a cleared map of 50,000 entries come back", () => {
  const root = { sparse: [1], map: new Map(Array.from({ length: 50_000 }, (_, key) => [key, key])) };
  const history = historyOf(root);
  root.sparse[2 ** 31] = 1;
  root.map.clear();
  history.undo();
  expect([root.sparse, [...root.map.keys()].every((key, index) => key === index), root.map.size]).toEqual([
    [1],
    true,
    50_000,
  ]);
});

test("a history that is never stopped does not keep its root alive", async () => {
  const make = () => {
    const root = { n: 0 };
    createHistory(root);
    root.n++;
    return root;
  };
  expect(await isCollected(make)).toBe(true);
});

test("wrong arguments are refused", () => {
  expect(() => createHistory(1)).toThrow("an object");
  expect(() => createHistory({}, { limit: 0 })).toThrow("as limit");
  expect(() => createHistory({}, { debounce: -1 })).toThrow("as debounce");
});

describe("transaction", () => {
  const fail = (root, run, options) =>
    expect(() => transaction(root, () => (run(), JSON.parse("{")), options)).toThrow(SyntaxError);

  test("is a batch that returns its result, and can check a rule over several keys", () => {
    const range = { start: 0, end: 5 };
    const log = heard(range);
    const move = (to) =>
      transaction(range, () => {
        Object.assign(range, to);
        if (range.start >= range.end) throw new RangeError("empty");
        return log.length;
      });
    expect(() => move({ start: 4, end: 2 })).toThrow("empty");
    expect([move({ start: 6, end: 9 }), log.length, range]).toEqual([0, 2, { start: 6, end: 9 }]);
  });

  test("leaves what is outside its root, what is ignored, a new object, and the error's own fields", () => {
    class Invalid extends Error {
      constructor(row) {
        super();
        this.row = row;
      }
    }
    const [root, outside, row] = [{ rows: [], tries: 0 }, { n: 0 }, {}];
    const logs = [heard(root, { deep: true }), heard(outside), heard(row)];
    let thrown;
    const run = () => {
      row.name = "new";
      root.rows.push(row);
      row.isListed = true;
      outside.n = root.tries = 1;
      thrown = root.error = new Invalid(row);
      thrown.code = 1;
      throw thrown;
    };
    expect(() => transaction(root, run, { ignore: ["tries"] })).toThrow(Invalid);
    expect([root, outside, { ...thrown }]).toEqual([
      { rows: [], tries: 1 },
      { n: 1 },
      { row: { name: "new" }, code: 1 },
    ]);
    expect(logs.map((log) => log.map(([, key]) => key))).toEqual([["tries"], ["n"], ["name"]]);
  });

  test("works inside a listener and a batch, whose own changes stay", () => {
    const o = { a: 0, b: 0, c: 0 };
    const log = heard(o, { pick: ({ key }) => key });
    untilTestEnds(observe(o, "a", () => (o.b++, fail(o, () => (o.b = o.c = 9)), o.c++)));
    batch(() => (o.a++, fail(o, () => o.a++)));
    expect([o, log]).toEqual([{ a: 1, b: 1, c: 1 }, ["a", "b", "c"]]);
  });

  test("a computed value is fresh inside it and after it, and a failure runs no effect", () => {
    const cart = { items: [1], tax: 0 };
    const total = computed(() => cart.items.reduce((sum, item) => sum + item, cart.tax));
    const runs = [];
    untilTestEnds(effect(() => void runs.push(cart.items.length + cart.tax)));
    fail(cart, () => (cart.items.push(2), cart.tax++));
    expect(runs).toEqual([1]);
    fail(cart, () => (cart.items.push(2), expect(total.value).toBe(3)));
    cart.tax = 5;
    expect([total.value, runs.at(-1)]).toEqual([6, 6]);
  });

  test("refuses an async function, and undo", () => {
    const o = { n: 0 };
    const history = historyOf(o);
    expect(() => transaction(o, async () => o.n++)).toThrow("cannot be async");
    expect(() => transaction(o, () => Promise.resolve(o.n++))).toThrow("cannot be async");
    expect(() => transaction(o, history.undo)).toThrow("inside a transaction");
    expect([o.n, history.canUndo]).toEqual([0, false]);
  });

  test("says so if a change cannot be taken back, and that change is heard", () => {
    const root = { n: 0, list: [] };
    const log = heard(root, { deep: true });
    const run = () => (root.n++, root.list.push(1), unseen.call(root.list, "push", 2), JSON.parse("{"));
    expect(() => transaction(root, run)).toThrow(
      expect.objectContaining({ message: expect.stringContaining("cannot take back"), cause: expect.any(SyntaxError) }),
    );
    expect([root, log]).toEqual([{ n: 0, list: [1, 2] }, [["splice", 0, [], [1]]]]);
  });
});
