// A mutator is known by what it is.
import vm from "node:vm";
import { expect, test } from "vitest";
import { heard } from "../../support/runtime.js";

test("a built-in under another name is reported, and spoils nothing", () => {
  class Bag extends Array {
    add = this.unshift;
  }
  const [bag, list] = [new Bag(), []];
  const logs = [heard(bag), heard(list)];
  bag.add(1);
  list.unshift(2);
  expect(logs).toEqual([[["splice", 0, [], [1]]], [["splice", 0, [], [2]]]]);
});

test("borrowed through call, apply and Reflect.apply", () => {
  const { splice, reverse: nativeReverse } = Array.prototype;
  const [list, map, object] = [[1], new Map(), {}];
  const logs = [heard(list), heard(map), heard(object)];
  expect([list.push.apply(list, [2, 3]), splice.call(list, 0, 1)]).toEqual([3, [1]]);
  nativeReverse.call(list);
  list.push.apply(list, { length: 1, 0: 4 });
  list.pop.apply(list);
  Reflect.apply(Map.prototype.set, map, ["k", 1]);
  Object.assign.apply(null, [object, { a: 1 }]);
  expect(() => list.push.apply(list, 5)).toThrow(TypeError);
  expect(logs).toEqual([
    [
      ["splice", 1, [], [2, 3]],
      ["splice", 0, [1], []],
      ["splice", 0, [2, 3], [3, 2]],
      ["splice", 2, [], [4]],
      ["splice", 2, [4], []],
    ],
    [["add", "k", undefined, 1]],
    [["add", "a", undefined, 1]],
  ]);
});

test("another realm's array, map and date", () => {
  const [list, map, date] = vm.runInNewContext("[[], new Map(), new Date(0)]");
  const logs = [list, map, date].map((target) => heard(target, { pick: ({ type }) => type }));
  list.push(1);
  map.set(1, 1);
  date.setTime(1);
  expect(logs).toEqual([["splice"], ["add"], ["update"]]);
});

test("a typed array's methods give one splice, of what changed", () => {
  const bytes = Uint8Array.of(3, 1, 2, 0);
  const [log, third] = [heard(bytes), heard(bytes, { key: 3 })];
  bytes.set([7], 3);
  bytes.sort();
  bytes.fill(1, 0, 2);
  bytes.reverse();
  bytes.copyWithin(0, 3);
  bytes.set(bytes);
  expect(() => bytes.set([1], 9)).toThrow(RangeError);
  expect(log).toEqual([
    ["splice", 3, [0], [7]],
    ["splice", 0, [3, 1, 2], [1, 2, 3]],
    ["splice", 1, [2], [1]],
    ["splice", 0, [1, 1, 3, 7], [7, 3, 1, 1]],
    ["splice", 0, [7], [1]],
  ]);
  expect(third).toEqual([
    ["update", 3, 0, 7],
    ["update", 3, 7, 1],
  ]);
});

test("borrowed through a variable that gets it in any way", () => {
  const list = [];
  const log = heard(list);
  let assigned = list.concat;
  assigned.call(list, 0);
  assigned = list.push;
  assigned.call(list, 1);
  let destructured = list.concat;
  destructured.call(list, 0);
  ({ push: destructured } = list);
  destructured.call(list, 2);
  for (const looped of [list.push]) looped.call(list, 3);
  ((parameter) => parameter.call(list, 4))(list.push);
  expect(log.map(([, , , [added]]) => added)).toEqual([1, 2, 3, 4]);
});
