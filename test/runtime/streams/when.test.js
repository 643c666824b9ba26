import { when } from "babel-plugin-onwrite/runtime";
import { expect, test } from "vitest";
import { shared } from "../../../dist/runtime/state/shared.js";

test("with deep, a change below the value tests it again", async () => {
  const s = { items: [{ isDone: false }] };
  const done = when(s, "items", (items) => items.length > 1 && items.every(({ isDone }) => isDone), { deep: true });
  s.items.push({ isDone: true });
  s.items[0].isDone = true;
  expect(await done).toBe(s.items);
});

test("with deep, the predicate gets the array and not the items of a splice", async () => {
  const s = { items: [1] };
  const long = when(s, "items", (items) => items.length > 1, { deep: true });
  s.items.push(2);
  expect(await long).toEqual([1, 2]);
});

test("a getter is followed without /reactive, and no longer than needed", async () => {
  const loaded = new Set();
  const s = {
    get ready() {
      return loaded.size > 1;
    },
  };
  const ready = when(s, "ready", Boolean);
  loaded.add("a");
  await null;
  loaded.add("b");
  expect([await ready, shared.gate]).toEqual([true, 0]);
});
