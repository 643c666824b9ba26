// onwrite-ignore-file: the temporaries of a compiled write would hold on to objects until their function returns.
import * as internal from "babel-plugin-onwrite/internal";
import { changes, collect, guard, listenerCount, observe, patches, when } from "babel-plugin-onwrite/runtime";
import { expect, test } from "vitest";
import { shared } from "../../dist/runtime/state/shared.js";
import { becomesTrue, isCollected, untilTestEnds } from "../support/runtime.js";

const ignore = () => {};
const write = (target, key, value) =>
  internal.emit(internal.before(target, key, undefined, "set", value), (target[key] = value));

test.each([
  ["observe", (target) => observe(target, ignore)],
  ["observe with a key and a signal", (target, signal) => observe(target, "child", ignore, { signal })],
  ["deep", (target) => observe(target, ignore, { deep: true })],
  ["guard", (target, signal) => guard(target, ignore, { deep: true, signal })],
  ["collect", (target) => collect(target, ignore)],
  ["patches", (target) => patches(target, ignore)],
  ["changes", (target) => changes(target, "never")],
  ["when", (target, signal) => when(target, "child", ignore, { signal })],
])("%s does not keep its target alive, and the gate shuts when the target goes", async (_, subscribe) => {
  const kept = [{}, new AbortController().signal];
  const make = () => {
    const target = { child: kept[0] };
    kept.push(subscribe(target, kept[1]));
    write(target, "x", 1);
    return target;
  };
  expect(await isCollected(make)).toBe(true);
  await becomesTrue(() => !internal.listening);
  expect([kept.length, internal.listening]).toEqual([3, 0]);
});

test("a weak listener goes, and a strong one stays", async () => {
  const target = {};
  const subscribed = (options) => () => {
    const observer = { update: ignore };
    untilTestEnds(observe(target, observer, options));
    return observer;
  };
  expect([await isCollected(subscribed({ weak: true })), await isCollected(subscribed({}))]).toEqual([true, false]);
  write(target, "x", 1);
  expect(listenerCount(target)).toBe(1);
});

test("a detached subtree goes, even though it points at objects that stay", async () => {
  const root = { shared: {} };
  untilTestEnds(observe(root, ignore, { deep: true }));
  const detached = () => {
    const subtree = { shared: root.shared, root, items: [{}] };
    write(root, "subtree", subtree);
    write(root, "subtree", null);
    return subtree;
  };
  expect(await isCollected(detached)).toBe(true);
});

test("ending a deep subscription frees its bookkeeping, while another goes on", async () => {
  untilTestEnds(observe({}, ignore, { deep: true }));
  const root = [{ inner: {} }, new Map([["key", {}]])];
  const objects = [root, ...root, root[0].inner, root[1].get("key")];
  const stop = observe(root, ignore, { deep: true });
  const nodes = objects.map((object) => new WeakRef(shared.trees.nodes.get(object)));
  stop();
  expect(await becomesTrue(() => nodes.every((node) => !node.deref()))).toBe(true);
  expect(objects.filter((object) => shared.trees.nodes.has(object))).toEqual([]);
});
