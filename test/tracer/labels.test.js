import { expect, test, vi } from "vitest";
import { describeChange } from "../../tracer/core/describe.ts";
import { idOf, nameGlobals, variableLabel } from "../../tracer/core/object-names.ts";
import { preview, toJson } from "../../tracer/core/preview.ts";

test("an object keeps its id, which counts within its class", () => {
  class Account {}
  const [first, second] = [new Account(), new Account()];
  expect([second, first, second].map(idOf)).toEqual(["Account#1", "Account#2", "Account#1"]);
  expect([variableLabel("account", first), variableLabel("state", {})]).toEqual(["Account#2", "state"]);
});

test("what has a name in code is called by it", () => {
  class Cart {}
  nameGlobals(globalThis);
  expect([Cart, Cart.prototype, process.env].map(idOf)).toEqual(["Cart", "Cart.prototype", "process.env"]);
});

test.for([
  [-0, "-0"],
  [2n, "2n"],
  ["\x1b[2J", '"\\u001b[2J"'],
  [[1, 2, 3, 4, 5, 6, 7], "[1, 2, 3, 4, 5, 6, …]"],
  [new Map([["a", { b: { c: 1 } }]]), 'Map {"a" => {b: [Object]}}'],
  [new RangeError("far"), 'RangeError("far")'],
  [new Date(NaN), "Invalid Date"],
])("previews a value (%#)", ([value, text]) => {
  expect(preview(value)).toBe(text);
});

test("a preview runs no getter", () => {
  const get = vi.fn();
  expect(preview(Object.defineProperty({}, "a", { get, enumerable: true }))).toBe("{a: [getter]}");
  expect(get).not.toHaveBeenCalled();
});

test("the trace holds a value as it is only if JSON can", () => {
  expect(["NaN", NaN, null, undefined].map(toJson)).toEqual(["NaN", { preview: "NaN" }, null, undefined]);
});

const withSetter = Object.defineProperty({}, "n", { set() {} });

test.for([
  [{ type: "update", oldValue: 1, value: 2 }, ["o.n", "1", "2"]],
  [{ type: "update", target: withSetter, value: 2 }, ["o.n", "?", "2"]],
  [{ type: "add", key: "a b", value: 2 }, ['o["a b"]', "(absent)", "2"]],
  [{ type: "add", value: 2, isCreated: true }, ["o.n", "(created)", "2"]],
  [{ type: "delete", oldValue: 1 }, ["o.n", "1", "(deleted)"]],
  [{ type: "splice", key: 1, oldValue: [], value: [7, 8] }, ["o[1]", undefined, "inserted 7, 8"]],
  [{ type: "splice", key: 0, oldValue: [7], value: [] }, ["o[0]", undefined, "removed 7"]],
  [{ type: "splice", key: 0, oldValue: [2, 1], value: [1, 2] }, ["o[0]", "[2, 1]", "[1, 2]"]],
  [{ type: "splice", target: [1, 2], key: 0, oldValue: [2, 1], value: [1, 2] }, ["o", "[2, 1]", "[1, 2]"]],
  [{ type: "splice", key: undefined, oldValue: [], value: [] }, ["o", undefined, "changed"]],
])("words a change (%#)", ([{ isCreated = false, ...fields }, expected]) => {
  const { path, from, to } = describeChange({ target: {}, key: "n", ...fields }, "o", 0, { born: isCreated });
  expect([path, from, to]).toEqual(expected);
});
