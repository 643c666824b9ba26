import { computed, effect, watch } from "babel-plugin-onwrite/reactive";
import { batch } from "babel-plugin-onwrite/runtime";
import { setImmediate as nextTask } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { runsOf } from "../support/reactive.js";
import { untilTestEnds } from "../support/runtime.js";

function callsOf(source, options) {
  const calls = [];
  const note = (value, oldValue, causes) => calls.push([value, oldValue, causes.map(({ key }) => key).join()]);
  return [calls, untilTestEnds(watch(source, note, options))];
}

test("watch calls once per microtask in which the value changed, with each cause", async () => {
  const o = { a: 1, b: 1 };
  const compute = vi.fn(() => o.a + o.b);
  const sum = computed(compute);
  const [calls] = callsOf(() => sum.value);
  o.a++;
  o.b++;
  o.a++;
  expect(calls).toEqual([]);
  await nextTask();
  o.a++;
  o.b--;
  await nextTask();
  expect([calls, compute.mock.calls.length]).toEqual([[[5, 2, "a,b,a"]], 3]);
});

test("what the callback reads is no dependency, and it may write the source", async () => {
  const [o, seen] = [{ n: 0, other: 0 }, []];
  const callback = (n) => seen.push(n + o.other) && n > 10 && (o.n = 10);
  untilTestEnds(watch(() => o.n, callback, { immediate: true }));
  o.other = 100;
  await nextTask();
  o.n = 50;
  await nextTask();
  expect(seen).toEqual([0, 150, 110]);
});

test("deep, immediate, once and signal", async () => {
  const [o, controller] = [{ user: { tags: [] } }, new AbortController()];
  const all = [{}, { deep: true }, { immediate: true }, { immediate: true, once: true }, { deep: true, once: true }]
    .concat({ deep: true, signal: controller.signal })
    .map((options) => callsOf(() => o.user, options)[0]);
  for (const tag of ["a", "b"]) {
    o.user.tags.push(tag);
    if (tag === "b") controller.abort();
    await nextTask();
  }
  expect(all.map(({ length }) => length)).toEqual([0, 2, 1, 1, 1, 1]);
  expect(all[2]).toEqual([[o.user, undefined, ""]]);
});

test("debounce waits for a quiet spell, and flush does not, even in a batch", () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const o = { n: 0 };
  const [calls, stop] = callsOf(() => o.n, { debounce: 100 });
  for (const pause of [60, 60, 100]) {
    o.n++;
    vi.advanceTimersByTime(pause);
  }
  stop.flush();
  batch(() => (o.n++, stop.flush()));
  o.n++;
  stop();
  stop.flush();
  expect([calls.map(([n]) => n), calls[0][2], vi.getTimerCount()]).toEqual([[3, 4], "n,n,n", 0]);
});

test("errors of the source and of the callback go to onError, and a loop is stopped", async () => {
  const [o, errors] = [{ n: 0, count: 0 }, []];
  const onError = (error) => errors.push(error.message ?? error);
  const source = () => (o.n === 1 ? JSON.parse("{") : o.n);
  untilTestEnds(watch(source, (n, old) => Promise.reject(`${old} to ${n}`), { onError }));
  untilTestEnds(
    watch(
      () => o.count,
      () => o.count++,
      { onError },
    ),
  );
  for (const edit of [() => o.n++, () => o.n++, () => o.count++]) {
    edit();
    await nextTask();
  }
  expect(errors).toEqual([expect.stringContaining("JSON"), "0 to 2", expect.stringContaining("feeding each other")]);
});

test("detached ones outlive the effect that made them", async () => {
  const o = { n: 0 };
  const counts = [0, 0, 0, 0];
  effect(() => {
    for (const detached of [false, true]) {
      untilTestEnds(effect(() => void (o.n && counts[+detached]++), { detached }));
      watch(
        () => o.n,
        () => counts[2 + detached]++,
        { detached, once: true },
      );
    }
  })();
  o.n++;
  await nextTask();
  expect(counts).toEqual([0, 1, 0, 1]);
});

test("schedule decides when a later run happens, and changes until then make one run", () => {
  const [o, waiting] = [{ a: 0, b: 0 }, []];
  const runs = runsOf((causes) => [o.a + o.b, causes.length], { schedule: (run) => waiting.push(run) });
  o.a++;
  o.b++;
  expect([runs.length, waiting.length]).toEqual([1, 1]);
  waiting[0]();
  waiting[0]();
  o.a++;
  o.a--;
  waiting[1]();
  o.b++;
  waiting[2]();
  expect(runs).toEqual([
    [0, 0],
    [2, 2],
    [3, 1],
  ]);
});

test("an effect that feeds itself through microtasks is stopped", async () => {
  const [o, onError] = [{ n: 0 }, vi.fn()];
  runsOf(() => (o.n = Math.abs(o.n) + 1), { schedule: queueMicrotask, onError });
  await nextTask();
  expect(onError.mock.calls).toEqual([[expect.any(RangeError)]]);
});

test("equals keeps the old result, and wakes nobody", () => {
  const list = [1];
  const odd = computed(() => list.filter((n) => n % 2), { equals: (a, b) => a.join() === b.join() });
  const runs = runsOf(() => odd.value);
  list.push(2);
  expect(odd.value).toBe(runs[0]);
  list.push(3);
  expect(runs).toEqual([[1], [1, 3]]);
});

const noop = () => {};

test.each([
  () => watch({}, noop),
  () => watch(noop),
  () => watch(noop, noop, { debounce: -1 }),
  () => effect(noop, { schedule: 1 }),
  () => computed(noop, { equals: true }),
])("a wrong argument is a TypeError (%#)", (call) => expect(call).toThrow(/^onwrite: expected/));

test("deep follows private fields, and JSON.stringify does not", async () => {
  class Bag {
    #items = [];
    add(item) {
      this.#items.push(item);
    }
  }
  const [bag, callback] = [new Bag(), vi.fn()];
  untilTestEnds(watch(() => bag, callback, { deep: true }));
  const texts = runsOf(() => JSON.stringify(bag));
  bag.add(1);
  await nextTask();
  expect([callback.mock.calls.length, texts]).toEqual([1, ["{}"]]);
});
