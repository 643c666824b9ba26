import { observe, on } from "babel-plugin-onwrite/runtime";
import { expect, test } from "vitest";
import { shared } from "../../../dist/runtime/state/shared.js";
import { heard, untilTestEnds } from "../../support/runtime.js";

function writeEach(target, keys) {
  for (const key of keys) target[key] = 1;
}

test("while only named keys are observed, a write to an index looks nothing up, and a computed name is still heard", () => {
  const [cart, list] = [{ total: 0 }, []];
  const log = heard(cart, { key: "total" });
  writeEach(list, [0, 1]);
  // A lookup that finds nobody leaves its object here.
  expect(shared.unheard).not.toBe(list);
  writeEach(cart, [0, "total"]);
  expect(log).toEqual([["update", "total", 0, 1]]);
});

test.each([
  [[], 0, (list) => writeEach(list, [0])],
  [[], "length", (list) => writeEach(list, [0])],
  [{}, "7", (o) => writeEach(o, [7])],
  [{}, "-1.5", (o) => writeEach(o, [-1.5])],
  [{}, "NaN", (o) => writeEach(o, [NaN])],
  [new Map(), "total", (map) => map.set("total", 1)],
  [new Date(0), "time", (date) => date.setTime(1)],
  [{}, "total", (o) => Object.assign(o, { total: 1 })],
])("beside a named key, a key that an index or a call can change is heard (%#)", (target, key, write) => {
  untilTestEnds(observe({}, "other", () => {}));
  const log = heard(target, { key });
  write(target);
  expect(log).toHaveLength(1);
});

test("on hears a map's entry by its name", () => {
  const values = [];
  untilTestEnds(on("total", ({ value }) => values.push(value)));
  new Map().set("total", 1);
  expect(values).toEqual([1]);
});

test("a long splice of a typed array holds plain arrays, with the items as they were at the write", () => {
  const frame = new Uint8Array(new ArrayBuffer(200_008), 8).fill(1);
  const pick = (change) => change;
  const logs = [heard(frame, { pick }), heard({ frame }, { deep: true, pick })];
  frame.fill(2, 10, -10);
  frame.fill(3);
  for (const [{ key, value, oldValue }] of logs) {
    expect([key, Array.isArray(value), value.length, oldValue.length]).toEqual([10, true, 199_980, 199_980]);
    expect([...new Set(value), ...new Set(oldValue)]).toEqual([2, 1]);
  }
});
