// Code that is not compiled writes behind our back.
import { observe, patches } from "babel-plugin-onwrite/runtime";
import fc from "fast-check";
import jsonPatch from "fast-json-patch";
import { expect, test } from "vitest";
import { shared } from "../../../dist/runtime/state/shared.js";
import { forEachChild } from "../../../dist/runtime/deep/tree.js";
import { paths, SEED, untilTestEnds } from "../../support/runtime.js";
import { unseen } from "../../support/unseen.js";
import { runs } from "../../support/long.js";

const asJson = (value) => JSON.parse(JSON.stringify(value));

/** `copy.json` follows the target by patches alone. Each must be valid. */
function copyOf(target) {
  const copy = { json: asJson(target), errors: [] };
  const apply = (operations) => (copy.json = jsonPatch.applyPatch(copy.json, asJson(operations), true).newDocument);
  copy.stop = untilTestEnds(patches(target, apply, { onError: (error) => copy.errors.push(error) }));
  return copy;
}

test("a cycle that was cut unseen does not hang the next write", () => {
  const order = {};
  order.invoice = { order };
  const state = { open: order };
  const log = paths(state);
  unseen.set(order, "invoice", null);
  state.open = null;
  order.note = 1;
  expect(log).toEqual([["open"]]);
});

test.each([0, 1000])(
  "after an unseen push to %i rows, the next push puts the copy and the tree right",
  async (length) => {
    const state = { rows: Array.from({ length }, () => ({})) };
    const [copy, log] = [copyOf(state), paths(state)];
    state.rows.push("first");
    const row = {};
    unseen.call(state.rows, "push", row);
    state.rows.push("b");
    row.n = 1;
    await null;
    expect([copy.json, copy.errors, log.at(-1)]).toEqual([asJson(state), [], ["rows", length + 1, "n"]]);
  },
);

test("a large object is compared too", async () => {
  const state = Object.fromEntries(Array.from({ length: 500 }, (_, index) => [`k${index}`, 0]));
  const copy = copyOf(state);
  unseen.set(state, "k7", 7);
  state.k0 = 1;
  await null;
  expect(copy.json).toEqual(state);
});

test("an unseen write to an object of 40 fields is found by the next write, whatever the clock says", async () => {
  const state = Object.fromEntries(Array.from({ length: 40 }, (_, index) => [`k${index}`, 0]));
  const copy = copyOf(state);
  state.k0 = 1;
  unseen.set(state, "k7", 7);
  state.k0 = 2;
  await null;
  expect(copy.json).toEqual(state);
});

test("the fields of an instance that its base class put into the tree are followed", async () => {
  const scene = { nodes: [] };
  const [copy, log] = [copyOf(scene), paths(scene)];
  class Node {
    constructor() {
      scene.nodes.push(this);
    }
  }
  class Box extends Node {
    size = 1;
    pos = { x: 0 };
  }
  const boxes = Array.from({ length: 10 }, () => new Box());
  for (const box of [boxes[0], new Box()]) box.pos.x = 5;
  new Box();
  await null;
  expect(log.filter((path) => path.includes("x"))).toEqual([0, 10].map((index) => ["nodes", index, "pos", "x"]));
  expect(copy.json).toEqual(asJson(scene));
});

/** Each reference is counted once, and each node's parents lead to the root. */
function expectSoundTree(root) {
  const top = shared.trees.nodes.get(root);
  const references = new Map([[top, new Map()]]);
  for (const node of references.keys()) {
    forEachChild(node, (child) => {
      if (!references.has(child)) references.set(child, new Map());
      references.get(child).set(node, (references.get(child).get(node) ?? 0) + 1);
    });
  }
  const isSound = ([node, holders]) => {
    const counted = new Map(node.others?.counts);
    if (node.parent) counted.set(node.parent, (counted.get(node.parent) ?? 0) + 1);
    let above = node;
    for (let steps = 0; above.parent && steps < references.size; steps++) above = above.parent;
    const isCounted = counted.size === holders.size && [...holders].every(([by, count]) => counted.get(by) === count);
    return node.tree === top.tree && above === top && isCounted;
  };
  expect([...references].every(isSound)).toBe(true);
}

const seen = {
  set: (target, key, value) => (target[key] = value),
  remove: (target, key) => delete target[key],
  call: (target, method, ...args) => Reflect.apply(target[method], target, args),
};

function edit(by, holder, action, place, value) {
  if (holder instanceof Map)
    return action < 4 ? by.call(holder, "set", place, value) : by.call(holder, "delete", place);
  if (!Array.isArray(holder)) return action < 5 ? by.set(holder, `k${place}`, value) : by.remove(holder, `k${place}`);
  if (action < 2) return action ? by.set(holder, place, value) : by.set(holder, "length", place);
  return by.call(
    holder,
    ...[["push", value], ["unshift", value], ["splice", place, 1, value, 0], ["shift"], ["reverse"]][action - 2],
  );
}

const childrenOf = (object) =>
  [...(object instanceof Map ? object.values() : Object.values(object))].filter((value) => typeof value === "object");

/** Changes each object that can be reached, from the top down. Returns them. */
function touchAll(root, turn) {
  const found = new Set([root]);
  for (const object of found) {
    object.probe = turn;
    childrenOf(object).forEach((child) => found.add(child));
  }
  return found;
}

const steps = fc.array(fc.tuple(fc.boolean(), fc.nat(8), fc.nat(6), fc.nat(3), fc.nat(10)), {
  minLength: 20,
  maxLength: 60,
});
const createPool = () => Array.from({ length: 9 }, (_, index) => [{}, [], new Map()][index % 3]);

test("in any graph with unseen writes, the tree stays sound, and changes put it right", () => {
  const property = fc.property(steps, (list) => {
    const pool = createPool();
    const log = [];
    const stop = observe(pool[0], (change) => log.push(change), { deep: true });
    for (const [isSeen, holder, action, place, value] of list) {
      edit(isSeen ? seen : unseen, pool[holder], action, place, pool[value] ?? value);
      expectSoundTree(pool[0]);
    }
    const reachable = touchAll(pool[0], 1);
    log.length = 0;
    for (const object of pool) object.probe = 2;
    stop();
    const follow = (object, key) => (object instanceof Map ? object.get(key) : object[key]);
    expect(log.map(({ target }) => pool.indexOf(target))).toEqual(
      [...pool.keys()].filter((at) => reachable.has(pool[at])),
    );
    expect(log.every(({ path, target }) => path.slice(0, -1).reduce(follow, pool[0]) === target)).toBe(true);
  });
  fc.assert(property, { ...SEED, numRuns: runs(400) });
});

test("with unseen writes, every patch applies, and changes put the copy right", async () => {
  const property = fc.asyncProperty(steps, async (list) => {
    const pool = createPool();
    const copy = copyOf(pool[0]);
    for (const [isSeen, holder, action, place, value] of list) {
      // An object holds only later ones, so there is no cycle.
      edit(isSeen ? seen : unseen, pool[holder], action, place, (value > holder && pool[value]) || value);
    }
    touchAll(pool[0], 1);
    await null;
    copy.stop();
    expect([copy.errors, copy.json]).toEqual([[], asJson(pool[0])]);
  });
  await fc.assert(property, { ...SEED, numRuns: runs(600) });
});
