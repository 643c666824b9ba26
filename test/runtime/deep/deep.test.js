import { observe } from "babel-plugin-onwrite/runtime";
import fc from "fast-check";
import { expect, test } from "vitest";
import { heard, paths, SEED } from "../../support/runtime.js";
import { unseen } from "../../support/unseen.js";
import { runs } from "../../support/long.js";

test("paths are right after a splice, a sort and a move", () => {
  const [a, b, c] = [{ n: 3 }, { n: 2 }, { n: 1 }];
  const root = { list: [a, b, c], byName: new Map() };
  const log = paths(root);
  root.list.splice(0, 1);
  b.x = 1;
  root.list.sort((left, right) => left.n - right.n);
  b.x = 2;
  root.byName.set("b", root.list.pop());
  b.x = 3;
  a.x = "detached";
  expect(log.filter((path) => path.at(-1) === "x")).toEqual([
    ["list", 0, "x"],
    ["list", 1, "x"],
    ["byName", "b", "x"],
  ]);
});

test("a key limits what is followed", () => {
  const shared = {};
  const root = { other: shared, user: { shared } };
  const log = paths(root, "user");
  shared.x = 1;
  root.other = {};
  root.other.x = 1;
  root.user = {};
  shared.x = 2;
  root.user.x = 3;
  expect(log).toEqual([["user", "shared", "x"], ["user"], ["user", "x"]]);
});

test("an index follows whichever item is there", () => {
  const [a, b] = [{}, {}];
  const list = [a, b];
  const log = paths(list, 0);
  list.shift();
  a.x = b.y = 1;
  expect(log).toEqual([[0], [0, "y"]]);
});

test("private fields and set members are followed, and getters are not", () => {
  class Base {
    #items = [{}];
    baseItems = () => this.#items;
  }
  class Holder extends Base {
    #items = [];
    #held;
    items = () => this.#items;
    hold = (value) => (this.#held = value) && this.#held;
  }
  const [held, member] = [{}, {}];
  const root = {
    holder: new Holder(),
    members: new Set([member]),
    get computed() {
      throw new Error("a walk ran a getter");
    },
  };
  const log = paths(root);
  root.holder.items().push(1);
  root.holder.baseItems()[0].x = 1;
  root.holder.hold(held);
  held.x = member.x = 1;
  root.holder.hold(null);
  root.members.clear();
  held.x = member.x = 2;
  expect(log).toEqual([
    ["holder", "#items", 0],
    ["holder", "#items'", 0, "x"],
    ["holder", "#held"],
    ["members", member, "x"],
    ["holder", "#held", "x"],
    ["holder", "#held"],
    ["members", member],
  ]);
});

test("ignored keys are neither followed nor reported, at any depth", () => {
  const row = { cache: {}, n: 0 };
  const root = { rows: [row], cache: {}, tags: new Set() };
  const [some, all] = [heard(root, { deep: true, ignore: ["cache"], pick: ({ path }) => path.join(".") }), paths(root)];
  root.cache.x = row.cache.x = 1;
  root.cache = row.cache = {};
  root.cache.x = row.n = 1;
  root.tags.add("cache");
  expect([some, all.length]).toEqual([["rows.0.n", "tags.cache"], 7]);
  expect(() => observe(root, () => {}, { deep: true, ignore: "cache" })).toThrow("an array of keys as ignore");
});

test("a setter that is given the value that its field has gives no record", () => {
  class Box {
    #n = 1;
    _m = 1;
    get n() {
      return this.#n;
    }
    set n(n) {
      this.#n = n;
    }
    set m(m) {
      this._m = m;
    }
  }
  const root = { box: new Box() };
  const log = paths(root);
  for (const value of [1, 2, 2]) root.box.n = root.box.m = value;
  expect(log.map((path) => path[1])).toEqual(["_m", "m", "#n", "n"]);
});

test("a setter is reported when another field has its value by chance, and after it has thrown", () => {
  let isVisible = false;
  const box = {
    dirty: true,
    set visible(value) {
      this.dirty = true;
      if (value === null) throw new TypeError("no");
      isVisible = value;
    },
  };
  const log = paths({ box });
  box.visible = true;
  expect(() => (box.visible = null)).toThrow("no");
  box.visible = false;
  box.visible = true;
  expect([isVisible, log]).toEqual([true, Array(3).fill(["box", "visible"])]);
});

test("a leaf that is written again and again still notices an object that came unseen", () => {
  const [leaf, inner] = [{ n: 0, other: 0 }, {}];
  const log = paths({ leaf });
  const bump = () => leaf.n++;
  for (let count = 0; count < 3; count++) bump();
  unseen.set(leaf, "other", inner);
  bump();
  inner.x = 1;
  expect(log.slice(3)).toEqual([
    ["leaf", "n"],
    ["leaf", "other", "x"],
  ]);
});

test("an object that was observed before it joined the tree is heard by both", () => {
  const child = { x: 0 };
  const root = {};
  const [direct, deep] = [heard(child), paths(root)];
  const bump = () => child.x++;
  bump();
  bump();
  root.child = child;
  bump();
  expect([direct.length, deep]).toEqual([3, [["child"], ["child", "x"]]]);
});

test("a chain 100,000 deep can be attached, written and detached", () => {
  const leaf = {};
  let chain = leaf;
  for (let depth = 0; depth < 100_000; depth++) chain = { next: chain };
  const root = { chain };
  const log = heard(root, { deep: true, pick: ({ path }) => path.length });
  leaf.x = 1;
  root.chain = null;
  leaf.x = 2;
  expect(log).toEqual([100_002, 1]);
});

// In a longer array, V8's own `shift` moves every item.
test("a queue of 10,000 items keeps its paths while it drains", () => {
  const queue = Array.from({ length: 10_000 }, () => ({}));
  let atFront = 0;
  heard(queue, { deep: true, pick: ({ path }) => (atFront += path.length === 2 && path[0] === 0) });
  while (queue.length) {
    queue[0].done = true;
    queue.shift();
  }
  expect(atFront).toBe(10_000);
});

const childrenOf = (object) =>
  [...(object instanceof Map ? object.values() : Object.values(object))].filter((value) => typeof value === "object");

function reachable(root) {
  const found = new Set([root]);
  for (const object of found) childrenOf(object).forEach((child) => found.add(child));
  return found;
}

function edit(holder, [action, place], value, other) {
  if (holder instanceof Map)
    return action < 4 ? holder.set(place, value) : action < 7 ? holder.delete(place) : holder.clear();
  if (!Array.isArray(holder)) return action < 6 ? (holder[`k${place}`] = value) : delete holder[`k${place}`];
  const actions = [
    () => holder.push(value, other),
    () => holder.unshift(value),
    () => (holder[place] = value),
    () => holder.splice(place, 1, value, other),
    () => holder.shift(),
    () => holder.reverse(),
    () => holder.copyWithin(0, place),
    () => (holder.length = place),
  ];
  return actions[action]();
}

test("in any graph, exactly the reachable objects are heard, once, by a path that leads to them", () => {
  const step = fc.tuple(fc.nat(8), fc.tuple(fc.nat(7), fc.nat(3)), fc.nat(9), fc.nat(9));
  fc.assert(
    fc.property(fc.array(step, { minLength: 20, maxLength: 60 }), (steps) => {
      const pool = Array.from({ length: 9 }, (_, index) => [{}, [], new Map()][index % 3]);
      const trees = [pool[0], pool[1], pool[1], pool[2]].map((root) => {
        const log = [];
        return { root, log, stop: observe(root, (change) => log.push(change), { deep: true }) };
      });
      steps.forEach(([holder, action, value, other], turn) => {
        if (turn === 15) trees.pop().stop();
        edit(pool[holder], action, pool[value] ?? 0, pool[other] ?? 1);
        for (const { log } of trees) log.length = 0;
        for (const object of pool) object.probe = turn;
        for (const { root, log } of trees) {
          const inTree = reachable(root);
          expect(log.map(({ target }) => pool.indexOf(target))).toEqual(
            [...pool.keys()].filter((index) => inTree.has(pool[index])),
          );
          const follow = (object, key) => (object instanceof Map ? object.get(key) : object[key]);
          expect(log.every(({ path, target }) => path.slice(0, -1).reduce(follow, root) === target)).toBe(true);
        }
      });
      for (const { stop } of trees) stop();
    }),
    { ...SEED, numRuns: runs(400) },
  );
});
