import { expect, test } from "vitest";
import { Matcher } from "../../tracer/core/matcher.ts";
import { parseWatchPaths } from "../../tracer/core/query.ts";

/** `write` makes a write and gives what it matches, each as `label.key oldValue → value`. */
function watching(texts, { isDeep = false, state } = {}) {
  const matcher = new Matcher(parseWatchPaths(texts), isDeep, () => {});
  matcher.placeVariable("state", () => "state", state);
  const match = (record) =>
    matcher
      .match(record)
      .map(({ label, change }) => `${label?.() ?? "?"}.${change.key} ${change.oldValue} → ${change.value}`);
  function write(target, key, value) {
    const oldValue = target[key];
    target[key] = value;
    return match({ type: "update", target, key, value, oldValue });
  }
  return { matcher, match, write };
}

test.for([
  ["total", [["total"]]],
  ["rows[0].qty", [["rows", "0", "qty"], ["rows[0].qty"]]],
  ["a..b", [["a..b"]]],
])("--watch %s stands for these paths", ([text, steps]) => {
  expect(parseWatchPaths([text]).map((path) => path.steps)).toEqual(steps);
});

test("a name or a pattern matches that key on any object", () => {
  const { write } = watching(["total", "user*"]);
  expect([write({ total: 1 }, "total", 2), write({}, "userId", 3), write({}, "subtotal", 4)]).toEqual([
    ["?.total 1 → 2"],
    ["?.userId undefined → 3"],
    [],
  ]);
});

test("a path follows an item as it moves, and lets go of one that has left", () => {
  const state = { rows: [{ qty: 1 }, { qty: 5 }] };
  const [first, second] = state.rows;
  const { write } = watching(["state.rows.*.qty"], { state });
  expect(write(second, "qty", 6)).toEqual(["state.rows[1].qty 5 → 6"]);
  state.rows.shift();
  expect([write(second, "qty", 7), write(first, "qty", 2), write(second, "price", 1)]).toEqual([
    ["state.rows[0].qty 6 → 7"],
    [],
    [],
  ]);
});

test("replacing an object on the way is a change of the path's end, if the value there differs", () => {
  const state = { user: { name: "ada" } };
  const { write } = watching(["state.user.name"], { state });
  expect(write(state, "user", { name: "ada" })).toEqual([]);
  expect(write(state, "user", { name: "grace" })).toEqual(["state.user.name ada → grace"]);
  expect(write(state.user, "name", "mary")).toEqual(["state.user.name grace → mary"]);
});

test("a splice changes a watched index", () => {
  const state = { list: ["a", "b"] };
  const { match } = watching(["state.list.0"], { state });
  const oldValue = state.list.splice(0, 1);
  expect(match({ type: "splice", target: state.list, key: 0, oldValue, value: [] })).toEqual(["state.list.0 a → b"]);
});

test("only --deep matches inside a watched object, also around a cycle", () => {
  const create = () => ({ options: { retry: { count: 1 } } });
  const [shallow, deep] = [create(), create()];
  deep.options.retry.owner = deep.options;
  const plain = watching(["state.options"], { state: shallow });
  expect(plain.write(shallow.options.retry, "count", 2)).toEqual([]);
  expect(watching(["state.options"], { state: deep, isDeep: true }).write(deep.options.retry, "count", 2)).toEqual([
    "state.options.retry.count 1 → 2",
  ]);
});

test("a shared array is labelled by the owner that it was last reached through", () => {
  class Basket {}
  class Order {}
  const items = [];
  const owners = [new Basket(), new Order()].map((owner) => Object.assign(owner, { items }));
  const { matcher, write } = watching(["items"]);
  const labels = owners.map((owner, index) => {
    matcher.placeProperty(owner, "items", items);
    return write(items, index, 1)[0];
  });
  expect(labels).toEqual(["Basket#1.items.0 undefined → 1", "Order#1.items.1 undefined → 1"]);
});
