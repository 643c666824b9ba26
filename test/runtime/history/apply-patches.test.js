import { createRequire } from "node:module";
import { applyPatches, guard, observe, patches, transaction } from "babel-plugin-onwrite/runtime";
import { expect, test } from "vitest";
import { describeGraph } from "../../support/graphs.js";
import { heard, untilTestEnds } from "../../support/runtime.js";

const require = createRequire(import.meta.url);
const SUITE = ["tests", "spec_tests"]
  .flatMap((name) => require(`json-patch-test-suite/${name}.json`))
  .filter(({ disabled }) => !disabled);

test.for(SUITE)("json-patch-test-suite %#: $comment", ({ doc, patch, expected, error }) => {
  const target = structuredClone(doc);
  if (error) expect(() => applyPatches(target, patch)).toThrow(/^onwrite: cannot apply operation \d/);
  else applyPatches(target, patch);
  expect(target).toEqual(expected ?? doc);
});

class Todo {
  #title = "a";
  secret = 1;
  get title() {
    return this.#title;
  }
  set title(title) {
    this.#title = title;
  }
  toJSON() {
    return { title: this.title };
  }
}

class Counter {
  n = 0;
  reset() {}
}

const createState = () => ({
  a: 1,
  list: [1, 2],
  todo: new Todo(),
  counter: new Counter(),
  when: new Date(0),
  run() {},
  frozen: Object.freeze({ x: [] }),
});

test.each([
  [null, "no object"],
  [{ op: "add", value: 1 }, 'no "path"'],
  [{ op: "add", path: "a", value: 1 }, "no JSON Pointer"],
  [{ op: "add", path: "/~2", value: 1 }, "no JSON Pointer"],
  [{ op: "add", path: "/b", value: 1n }, "no value that JSON can hold"],
  [{ op: "toString", path: "/a" }, 'its "op" is not'],
  [{ op: "add", path: "/list/4294967294", value: 1 }, "past the end"],
  [{ op: "add", path: `/list/${"9".repeat(1e6)}`, value: 1 }, /^.{0,400}past the end/],
  [{ op: "replace", path: "/list/length", value: 1e9 }, "no array index"],
  [{ op: "remove", path: "/list/-" }, "there is no"],
  [{ op: "add", path: "/__proto__/polluted", value: 1 }, "leads to a prototype"],
  [{ op: "add", path: "/__proto__", value: {} }, "leads to a prototype"],
  [{ op: "add", path: "/constructor/prototype/polluted", value: 1 }, 'there is no "constructor"'],
  [{ op: "add", path: "/run/prototype/polluted", value: 1 }, "is a method"],
  [{ op: "copy", from: "/counter/constructor", path: "/b" }, "is a method"],
  [{ op: "add", path: "/counter/reset", value: 1 }, "is a method"],
  [{ op: "replace", path: "", value: JSON.parse('{"__proto__":{"polluted":1}}') }, "leads to a prototype"],
  [{ op: "replace", path: "/todo/secret", value: 2 }, "below a toJSON"],
  [{ op: "add", path: "/when/x", value: 2 }, "below a toJSON"],
  [{ op: "add", path: "/frozen/y", value: 2 }, "read-only"],
  [{ op: "move", from: "/list", path: "/list/0" }, "into itself"],
  [{ op: "replace", path: "", value: [] }, "has to stay an object"],
  [{ op: "remove", path: "" }, "cannot be removed"],
])("a bad operation (%#) is a clear error, and nothing changes", (operation, message) => {
  const state = createState();
  const [before, log] = [describeGraph(state), heard(state, { deep: true })];
  const good = [
    { op: "move", from: "/a", path: "/list/0" },
    { op: "replace", path: "/todo/title", value: "b" },
  ];
  expect(() => applyPatches(state, [...good, operation])).toThrow(message);
  expect([describeGraph(state), log, state.todo.title, {}.polluted]).toEqual([before, [], "a", undefined]);
});

test("a patch that keeps doubling the document is refused", () => {
  const state = { list: ["x".repeat(1000)] };
  expect(() => applyPatches(state, Array(60).fill({ op: "copy", from: "/list", path: "/list/-" }))).toThrow("16 MB");
  expect(state.list).toHaveLength(1);
});

test("it works in place, is heard, asks guards, and shares nothing with the operations", () => {
  const state = createState();
  const { counter, todo } = state;
  const log = heard(state, { deep: true, pick: ({ type, path }) => `${type} ${path.join(".")}` });
  const value = { constructor: 1 };
  applyPatches(state, [
    { op: "move", from: "/counter", path: "/list/1" },
    { op: "replace", path: "/todo/title", value: "b" },
    { op: "add", path: "/b", value },
    { op: "add", path: "/b/valueOf", value: 2 },
  ]);
  expect([state.list[1] === counter, todo.title, value]).toEqual([true, "b", { constructor: 1 }]);
  expect(log).toEqual([
    "delete counter",
    "splice list.1",
    "update todo.#title",
    "update todo.title",
    "add b",
    "add b.valueOf",
  ]);
  untilTestEnds(guard(state.list));
  const refused = [
    { op: "remove", path: "/a" },
    { op: "remove", path: "/list/0" },
  ];
  expect(() => applyPatches(state, refused)).toThrow("a guard refused");
  expect(state.a).toBe(1);
});

test("two copies follow each other with no echo, and what a listener writes in answer is sent", async () => {
  const [left, right] = [
    { list: [], count: 0 },
    { list: [], count: 0 },
  ];
  const sent = [];
  const link = (source, target, back) =>
    untilTestEnds(
      patches(
        source,
        (operations) => (
          sent.push(operations.map(({ path }) => path)),
          applyPatches(target, operations, { from: back() })
        ),
      ),
    );
  const toRight = link(left, right, () => toLeft);
  const toLeft = link(right, left, () => toRight);
  untilTestEnds(observe(right.list, () => (right.count = right.list.length)));
  left.list.push({ n: 0 });
  toRight.flush();
  toLeft.flush();
  right.list[0].n++;
  expect(() => applyPatches(right, [{ op: "remove", path: "/list/0" }, null], { from: toLeft })).toThrow();
  await null;
  expect([left, sent]).toEqual([right, [["/list/0"], ["/count"], ["/list/0/n"]]]);
  expect(() => applyPatches(left, [], { from: () => {} })).toThrow("what patches() returned");
});

test("if a transaction takes back what came from a peer, that peer is told", async () => {
  const [state, sent] = [{ a: 0, b: 0 }, []];
  const from = untilTestEnds(patches(state, (operations) => sent.push(...operations)));
  const run = () => (
    state.b++,
    applyPatches(state, [{ op: "replace", path: "/a", value: 1 }], { from }),
    JSON.parse("{")
  );
  expect(() => transaction(state, run)).toThrow(SyntaxError);
  await null;
  expect(sent).toEqual([{ op: "replace", path: "/a", value: 0 }]);
});
