import { computed, effect, watch } from "babel-plugin-onwrite/reactive";
import { applyPatches, batch, collect, createHistory, observe, transaction } from "babel-plugin-onwrite/runtime";
import { setImmediate as nextTask } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { heard, isCollected, untilTestEnds } from "../../support/runtime.js";
import { unseen } from "../../support/unseen.js";

function historyOf(root, options) {
  const history = createHistory(root, options);
  untilTestEnds(history.stop);
  return history;
}

/** Calls each of the history's methods, and gives what `look` sees after each. */
const after = (history, names, look) => names.split(" ").map((name) => (history[name](), look()));

const flagsOf = ({ canUndo, canRedo }) => [canUndo, canRedo];

describe.each([true, false])("with manual %s", (manual) => {
  test("step returns its result, is apart from its neighbours, and steps inside it join it", () => {
    const o = { a: 0, b: 0 };
    const history = historyOf(o, { manual });
    expect(history.step(() => (o.a = 1))).toBe(1);
    history.step(() => (o.a++, history.step(() => o.b++), o.b++));
    expect(after(history, "undo undo redo redo", () => `${o.a}${o.b}`)).toEqual(["10", "00", "10", "22"]);
  });

  test("a step lasts until its promise settles", async () => {
    const file = { state: "new" };
    const history = historyOf(file, { manual });
    const upload = (outcome) =>
      history.step(async () => {
        file.state = "uploading";
        await nextTask();
        file.state = outcome;
        if (outcome === "failed") throw new Error("no");
        return 1;
      });
    await expect(upload("failed")).rejects.toThrow("no");
    expect(await upload("done")).toBe(1);
    expect(after(history, "undo undo redo", () => file.state)).toEqual(["failed", "new", "failed"]);
  });

  test("a step that throws keeps its changes, and one around a transaction has none", () => {
    const o = { n: 0 };
    const history = historyOf(o, { manual });
    const fail = () => (o.n++, JSON.parse("{"));
    expect(() => history.step(fail)).toThrow(SyntaxError);
    expect(after(history, "undo", () => o.n)).toEqual([0]);
    expect(() => history.step(() => transaction(o, fail))).toThrow(SyntaxError);
    expect(after(history, "redo", () => o.n)).toEqual([1]);
  });

  test("a drag of 120 moves is one step, and evicts no other", async () => {
    const shape = { x: 0, color: "red" };
    const history = historyOf(shape, { manual });
    history.step(() => (shape.color = "blue"));
    const end = history.begin();
    for (let move = 0; move < 120; move++) await shape.x++;
    end[Symbol.dispose ?? Symbol.for("Symbol.dispose")]();
    end.cancel();
    expect(after(history, "undo undo redo redo", () => `${shape.color} ${shape.x}`)).toEqual([
      "blue 0",
      "red 0",
      "blue 0",
      "blue 120",
    ]);
  });

  test("cancel takes a gesture back in one batch, and keeps the redos through a redo() meanwhile", async () => {
    const o = { n: 0, x: 0, stamp: 0 };
    let stamp = 0;
    untilTestEnds(observe(o, "x", () => (o.stamp = ++stamp)));
    const history = historyOf(o, { manual });
    history.step(() => o.n++);
    history.undo();
    const gesture = history.begin();
    for (const x of [1, 2, 3]) await (o.x = x);
    history.redo();
    expect([o.n, flagsOf(history)]).toEqual([0, [true, false]]);
    const log = heard(o, { key: "x" });
    gesture.cancel();
    await null;
    expect([log, flagsOf(history)]).toEqual([[["update", "x", 3, 0]], [false, true]]);
    expect(after(history, "redo", () => [o.n, o.x])).toEqual([[1, 0]]);
  });

  test("undo during a gesture takes back its changes so far, and the gesture goes on", () => {
    const o = { x: 0, y: 0 };
    const history = historyOf(o, { manual });
    const end = history.begin();
    o.x = 1;
    expect(after(history, "undo redo", () => o.x)).toEqual([0, 1]);
    o.y = 1;
    o.y = 2;
    end();
    expect(after(history, "undo undo", () => [o.x, o.y])).toEqual([
      [1, 0],
      [0, 0],
    ]);
  });

  test("gestures that overlap are one step, and one that cannot be cancelled stays as a step", () => {
    const o = { n: 0, list: [] };
    const history = historyOf(o, { manual });
    const first = history.begin();
    o.n++;
    const second = history.begin();
    first();
    o.list.push(1);
    unseen.call(o.list, "unshift", 0);
    expect(() => transaction(o, second.cancel)).toThrow("inside a transaction");
    expect(second.cancel).toThrow("has changed that array");
    unseen.call(o.list, "shift");
    history.undo();
    expect([o, flagsOf(history)]).toEqual([{ n: 0, list: [] }, [false, true]]);
  });

  describe.each([
    ["watch", (doc, write) => watch(() => doc.text, write)],
    ["a debounced watch", (doc, write) => watch(() => doc.text, write, { debounce: 0 })],
    ["collect", (doc, write) => collect(doc, (changes) => changes.some(({ key }) => key === "text") && write())],
    ["a listener", (doc, write) => observe(doc, "text", write)],
    ["an effect", (doc, write) => effect(() => void (doc.text && write()))],
  ])("what %s writes", (_, subscribe) => {
    const settled = () => new Promise((resolve) => setTimeout(resolve, 1));

    test.each([
      ["", (run) => run()],
      ["in a batch", batch],
    ])("counts as the step, the undo or the skip that woke it %s", async (_, within) => {
      const doc = { text: "a", len: 1, other: 0 };
      untilTestEnds(subscribe(doc, () => history?.step(() => (doc.len = doc.text.length))));
      var history = historyOf(doc, { manual });
      const seen = [];
      const type = (text) => () => history.step(() => (doc.text = text));
      const { undo, redo } = history;
      const edits = [type("ab"), type("abc"), undo, undo, redo, () => history.step(() => doc.other++)];
      for (const run of [...edits, () => history.skip(() => (doc.text = "peer")), undo]) {
        within(run);
        await null;
        await settled();
        seen.push(`${doc.text} ${doc.len} ${history.canRedo}`);
      }
      expect([seen.join(", "), doc.other, history.canUndo]).toEqual([
        "ab 2 false, abc 3 false, ab 2 true, a 1 true, ab 2 true, ab 2 false, peer 4 false, peer 4 true",
        0,
        false,
      ]);
    });
  });
});

test("without step, a watch callback's write joins the microtask that woke it; woken from outside, it is a step", async () => {
  const [doc, slider] = [{ text: "", len: 0, size: 0 }, { value: 0 }];
  untilTestEnds(
    watch(
      () => doc.text,
      (text) => (doc.len = text.length),
    ),
  );
  untilTestEnds(
    watch(
      () => slider.value,
      (value) => (doc.size = value),
    ),
  );
  const history = historyOf(doc);
  for (const run of [() => (doc.text = "a"), () => (doc.text = "ab"), () => slider.value++]) await nextTask(run());
  expect(after(history, "undo undo", () => Object.values(doc).join())).toEqual(["ab,2,0", "a,1,0"]);
});

test("under manual, a click keeps the redo, and is taken back with it", async () => {
  const page = { shapes: [{ x: 0 }], selected: null };
  const history = historyOf(page, { manual: true });
  history.step(() => page.shapes[0].x++);
  history.undo();
  await (page.selected = page.shapes[0]);
  expect(flagsOf(history)).toEqual([false, true]);
  history.redo();
  expect(page).toEqual({ shapes: [{ x: 1 }], selected: null });
});

describe("a step that leaves everything as it was", () => {
  class Base {
    #id = 0;
    setBase(id) {
      return (this.#id += id);
    }
  }
  class Item extends Base {
    #id = 0;
    bounce() {
      const id = this.#id++;
      this.#id = id;
    }
  }
  const create = () => ({ x: 0, list: [{ n: 0 }], zeros: [0, 0], set: new Set("ab"), item: new Item(), last: 0 });

  test.each([
    ["a value", (d) => ((d.x = 5), (d.x = 0)), false],
    ["a new key", (d) => ((d.y = 5), delete d.y), false],
    ["the last key", (d) => (delete d.last, (d.last = 0)), false],
    ["a refilled set", (d) => (d.set.clear(), d.set.add("a").add("b")), false],
    ["an item", (d) => d.list.push(d.list.pop()), false],
    ["a rotation", (d) => (d.zeros.shift(), d.zeros.push(0)), false],
    ["an object that came and went", (d) => (d.list.push({ n: 0 }), d.list[1].n++, d.list.pop()), false],
    ["a private field", (d) => d.item.bounce(), false],
    ["a cache", (d) => computed(() => (d.cache = 1)).value, false],
    ["a key that has moved", (d) => (delete d.x, (d.x = 0)), true],
    ["a base class's private field", (d) => (d.item.setBase(1), d.item.bounce()), true],
    ["an item that was edited while it was out", (d) => d.list.push(Object.assign(d.list.pop(), { n: 1 })), true],
  ])("%s", async (_, run, isStep) => {
    const d = create();
    const history = historyOf(d);
    d.last++;
    history.undo();
    run(d);
    await null;
    expect(flagsOf(history)).toEqual([isStep, !isStep]);
  });
});

describe("a step costs the memory of what differs", () => {
  test.each([
    ["added and deleted", (root, key) => (root.map.set(key, 1), root.map.delete(key))],
    ["stored and replaced", (root, key) => ((root.value = key), key.n++, (root.value = 0))],
    ["pushed and shifted", (root, key) => (root.list.push(key), root.list.shift())],
  ])("an object that was %s is not kept", async (_, run) => {
    const root = { map: new Map(), list: [], value: 0, n: 0 };
    const history = historyOf(root, { manual: true });
    const inStep = (key) => history.step(() => (root.n++, run(root, key)));
    const betweenSteps = (key) => [key, ...Array.from({ length: 1100 }, () => ({ n: 0 }))].map((k) => run(root, k));
    for (const write of [inStep, betweenSteps]) {
      const make = (key = { n: 0 }) => (write(key), key);
      expect(await isCollected(make)).toBe(true);
    }
    expect(after(history, "undo", () => root.n)).toEqual([0]);
  });
});

describe("skip", () => {
  test("a peer's patch makes no step, keeps the redo, stays, and is not heard again", async () => {
    const doc = { mine: 0, theirs: 0 };
    const history = historyOf(doc);
    for (const value of [1, 2]) await (doc.mine = value);
    history.undo();
    expect(history.skip(() => (applyPatches(doc, [{ op: "replace", path: "/theirs", value: 7 }]), 1))).toBe(1);
    const log = heard(doc, { key: "theirs" });
    await null;
    expect(after(history, "redo undo undo", () => `${doc.mine}${doc.theirs}`)).toEqual(["27", "17", "07"]);
    expect(log).toEqual([]);
  });

  test("it stays where a step wrote the same key, and a step with nothing left is dropped", () => {
    const doc = { a: 0, b: 0, map: new Map() };
    const history = historyOf(doc, { manual: true });
    history.step(() => ((doc.a = doc.b = 1), doc.map.set("k", 1)));
    history.step(() => (doc.a = 2));
    history.skip(() => history.step(() => ((doc.a = 9), doc.map.set("k", 9))));
    history.step(() => (doc.a = 3));
    expect(after(history, "undo undo", () => [doc.a, doc.b, doc.map.get("k")])).toEqual([
      [9, 1, 9],
      [9, 0, 9],
    ]);
    expect(history.canUndo).toBe(false);
  });

  test("a patch that fails leaves the steps whole", () => {
    const doc = { a: 0 };
    const history = historyOf(doc);
    doc.a = 1;
    const operations = [{ op: "replace", path: "/a", value: 7 }, { op: "no" }];
    expect(() => history.skip(() => applyPatches(doc, operations))).toThrow("operation 1");
    expect(after(history, "undo", () => doc.a)).toEqual([0]);
  });

  test.each([
    ["appends", (list) => list.push("p"), "abcp", "xamcp"],
    ["removes a later item", (list) => list.pop(), "ab", "xam"],
    ["writes the same item", (list) => (list[2] = "p"), "apc", "xapc"],
    ["writes another item", (list) => (list[3] = "p"), "abp", "xamp"],
  ])("in an array that steps changed, a peer %s", (_, run, start, end) => {
    const list = [..."abc"];
    const history = historyOf(list, { manual: true });
    history.step(() => (list[1] = "m"));
    history.step(() => list.unshift("x"));
    history.skip(() => run(list));
    const seen = after(history, "undo undo redo redo", () => list.join(""));
    expect([seen[1], seen[3]]).toEqual([start, end]);
  });

  test.each([
    ["unshift", (list) => list.unshift(0)],
    ["reverse", (list) => list.reverse()],
  ])("after a peer's %s, the undo fails and changes nothing", (_, run) => {
    const list = [1, 2, 3];
    const history = historyOf(list);
    list.splice(1, 1);
    history.skip(() => run(list));
    const before = [...list];
    expect(history.undo).toThrow("a skipped write or code that is not compiled has changed that array");
    expect(list).toEqual(before);
  });

  test("a peer's pixels stay in a typed array that a step filled", () => {
    const pixels = new Uint8Array(4);
    const history = historyOf(pixels, { manual: true });
    history.step(() => (pixels[0] = 1));
    history.step(() => pixels.fill(2));
    history.skip(() => ((pixels[3] = 9), pixels.set([8], 0)));
    expect(after(history, "undo", () => pixels.join(""))).toEqual(["8009"]);
    expect(history.canUndo).toBe(false);
  });
});

test("a key that has taken the fast path is still undone after it is redefined", () => {
  const o = { n: 0, 0: 0 };
  const history = historyOf({ o }, { manual: true });
  const log = heard(o, { key: 0 });
  for (const key of [0, "0", 0]) history.step(() => (o.n++, o[key]++));
  let hidden = 0;
  history.step(() =>
    Object.defineProperty(o, "n", {
      get: () => ++hidden,
      set(n) {
        this.stored = n;
      },
    }),
  );
  history.step(() => (o.n = 5));
  expect([hidden, log.map(([, key]) => key)]).toEqual([0, ["0", "0", "0"]]);
  expect(after(history, "undo undo undo", () => ({ ...o })).slice(1)).toEqual([
    { n: 3, 0: 3 },
    { n: 2, 0: 2 },
  ]);
});

test("writes after a step's end, in the same transaction, join that step", async () => {
  const o = { a: 0, b: 0 };
  const history = historyOf(o, { manual: true });
  transaction(o, () => (history.step(() => o.a++), o.b++));
  await o.a++;
  expect([after(history, "undo redo", () => `${o.a}${o.b}`), history.canRedo]).toEqual([["00", "11"], false]);
});

test("two typed arrays over the same bytes are undone in the order of their writes", () => {
  const bytes = new Uint8Array(8);
  const picture = { bytes, pixels: new Uint32Array(bytes.buffer) };
  const history = historyOf(picture, { manual: true });
  const states = [bytes.join()];
  const step = (run) => (history.step(run), states.push(bytes.join()));
  step(() => ((bytes[4] = 1), (picture.pixels[0] = 0x02020202), (bytes[0] = 3), (picture.pixels[1] = 4), bytes[0]++));
  step(() => (picture.pixels.fill(5), (bytes[1] = 6), bytes.fill(7, 0, 2), (bytes[1] = 8), picture.pixels[0]++));
  expect(after(history, "undo undo redo redo undo", () => bytes.join())).toEqual(
    [1, 0, 1, 2, 1].map((at) => states[at]),
  );
});

test("wrong arguments are refused", () => {
  const history = historyOf({});
  expect(() => createHistory({}, { manual: 1 })).toThrow("as manual");
  expect(() => history.step()).toThrow("a function to run as a step");
  expect(() => history.skip()).toThrow("a function to skip");
  expect(() => history.skip(async () => {})).toThrow("cannot be async");
});
