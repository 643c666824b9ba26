import { computed, depend, effect, untracked } from "babel-plugin-onwrite/reactive";
import { batch, guard, observe, patches, when } from "babel-plugin-onwrite/runtime";
import { expect, test, vi } from "vitest";
import { runsOf } from "../support/reactive.js";
import { heard, untilTestEnds } from "../support/runtime.js";
import { unseen } from "../support/unseen.js";

const lineOf = ({ key, site }) => `${key} ${site.split(":")[1]}`;

test("an effect is told which lines made it run, and no others", () => {
  const o = { a: 0, b: 0, hidden: 0, other: 0 };
  const [doubled, isBig] = [computed(() => o.b * 2), computed(() => o.hidden > 100)];
  runsOf(() => o.other);
  const runs = runsOf((causes) => (isBig.value || o.a + doubled.value >= 0) && causes.map(lineOf));
  o.a++;
  batch(() => {
    o.b++;
    o.other = o.hidden = 1;
    o.a++;
  });
  expect(runs).toEqual([[], ["a 15"], ["b 17", "a 19"]]);
});

test("map.get(k) depends on k alone, and a mutating call or a count on nothing", () => {
  const [map, list, stats] = [new Map(), [], { runs: 0 }];
  const runs = runsOf(() => {
    list.push(1);
    stats.runs++;
    return map.get("a");
  });
  map.set("b", 1);
  list.pop();
  stats.runs = 10;
  map.set("a", 2);
  expect(runs).toEqual([undefined, 2]);
});

test("an effect may fill a set that it also asks", () => {
  const list = [1, 1];
  const runs = runsOf(() => {
    const seen = new Set();
    return list.filter((item) => !seen.has(item) && seen.add(item)).length;
  });
  list.push(2);
  expect(runs).toEqual([1, 2]);
});

test("a computed value that counts in an object of its own is cached", () => {
  const words = ["a", "a"];
  const count = vi.fn(() => words.reduce((counts, word) => ((counts[word] = (counts[word] ?? 0) + 1), counts), {}));
  const counts = computed(count);
  const runs = runsOf(() => counts.value.a);
  words.push("a");
  expect([runs, counts.value.a, count.mock.calls.length]).toEqual([[2, 3], 3, 2]);
});

test("an effect that overwrites what it has read runs again, until that settles", () => {
  const o = { n: 0 };
  const runs = runsOf(() => [o.n, o.n > 10 && (o.n = 10)][0]);
  const sums = runsOf(() => {
    const local = { sum: 1 };
    local.sum = o.n + local.sum;
    return local.sum;
  });
  o.n = 50;
  expect([runs, sums]).toEqual([
    [0, 50, 10],
    [1, 11],
  ]);
});

test("a computed value is fresh inside a batch and a listener, and can be observed", async () => {
  const o = { n: 1 };
  const doubled = computed(() => o.n * 2);
  const inListener = heard(o, { pick: () => doubled.value });
  const log = heard(doubled, { key: "value", pick: ({ oldValue, value, site }) => [oldValue, value, typeof site] });
  const runs = runsOf(() => doubled.value);
  const reached = when(doubled, "value", (value) => value > 4);
  o.n = 2;
  expect(batch(() => (o.n++, doubled.value))).toBe(6);
  expect([inListener, runs, await reached]).toEqual([[4, 6], [2, 4, 6], 6]);
  expect(log).toEqual([
    [2, 4, "string"],
    [4, 6, "string"],
  ]);
});

test("listeners, guards, patches and untracked add no dependency", () => {
  const [written, other] = [{ n: 0 }, { n: 0 }];
  untilTestEnds(observe(written, () => other.n));
  untilTestEnds(guard(written, () => other.n >= 0));
  untilTestEnds(patches(written, () => {}));
  const runs = runsOf(() => {
    written.value = { toJSON: () => other.n };
    return untracked(() => other.n);
  });
  other.n++;
  expect(runs).toEqual([0]);
});

test("depend stands for reads that are not compiled", () => {
  const state = { rows: [[1]] };
  const [shallow, deep] = [false, true].map((deep) =>
    runsOf(() => (depend(state, { deep }), unseen.call(JSON, "stringify", state))),
  );
  state.rows[0].push(2);
  state.more = 1;
  expect([shallow.length, deep]).toEqual([2, ['{"rows":[[1]]}', '{"rows":[[1,2]]}', '{"rows":[[1,2]],"more":1}']]);
});

test("a signal ends an effect and cleans up; errors go to onError, and it goes on", async () => {
  const [o, controller, cleanUp, errors] = [{ n: 0 }, new AbortController(), vi.fn(), []];
  const onError = (error) => errors.push(error);
  effect(() => (o.n === 1 ? Promise.reject("late") : o.n === 2 ? unseen.call(null) : cleanUp), {
    signal: controller.signal,
    onError,
  });
  for (const n of [1, 2, 3]) o.n = n;
  controller.abort();
  o.n = 2;
  await null;
  expect([cleanUp.mock.calls.length, errors]).toEqual([2, [expect.any(TypeError), "late"]]);
});

test("a computed value that depends on itself says so, and recovers", () => {
  const o = { isCircular: false };
  const a = computed(() => (o.isCircular ? b.value : 1));
  const b = computed(() => a.value + 1);
  expect(b.value).toBe(2);
  for (const first of [a, b]) {
    o.isCircular = true;
    expect(() => first.value).toThrow("depends on itself");
    o.isCircular = false;
    expect([a.value, b.value]).toEqual([1, 2]);
  }
  expect(() => (a.value = 1)).toThrow("cannot be assigned");
});

test("effects that feed each other are stopped, named, and work afterwards", () => {
  const [o, errors] = [{ a: 0, b: 0, isOn: false }, []];
  const options = { onError: (error) => errors.push(error.message) };
  runsOf(() => o.isOn && (o.a = o.b + 1), options);
  runsOf(() => (o.b = o.a + 1), options);
  o.isOn = true;
  expect(errors).toEqual([
    expect.stringMatching(/feeding each other, at \S+:\d+ \(key "[ab]"\), \S+:\d+ \(key "[ab]"\)\. .*untracked.*watch/),
  ]);
  batch(() => ((o.isOn = false), (o.a = 5)));
  expect(o.b).toBe(6);
});

test("a chain of 5,000 computed values updates", () => {
  const o = { n: 0 };
  let last = computed(() => o.n);
  for (let count = 0; count < 5000; count++) {
    const before = last;
    last = computed(() => before.value + 1);
    void last.value;
  }
  const runs = runsOf(() => last.value);
  o.n = 1;
  expect(runs).toEqual([5000, 5001]);
});

test.each([() => computed(1), () => effect(), () => effect(() => {}, 1), () => untracked(), () => depend(1)])(
  "a wrong argument is a TypeError (%#)",
  (call) => expect(call).toThrow(/^onwrite: expected/),
);
