import { setImmediate as nextTask } from "node:timers/promises";
import { getEventListeners } from "node:events";
import { changes, collect, listenerCount, observe, off, when } from "babel-plugin-onwrite/runtime";
import { from, take } from "rxjs";
import { afterEach, describe, expect, test, vi } from "vitest";
import { untilTestEnds } from "../../support/runtime.js";

afterEach(() => vi.useRealTimers());

async function valuesOf(stream, seen = []) {
  for await (const { value } of stream) seen.push(value);
  return seen;
}

describe("collect", () => {
  function collected(target, options) {
    const calls = [];
    const stop = untilTestEnds(collect(target, (list) => calls.push(list.map(({ value }) => value)), options));
    return { calls, stop };
  }

  test("gives one array per microtask, and nothing after it ends", async () => {
    const o = { inner: {} };
    const { calls, stop } = collected(o, { deep: true });
    o.x = 1;
    o.inner.x = 2;
    await null;
    o.x = 3;
    await null;
    o.x = 4;
    stop();
    await null;
    expect(calls).toEqual([[1, 2], [3]]);
  });

  test("waits for quiet with debounce, and leaves no timer", () => {
    vi.useFakeTimers();
    const o = {};
    const { calls, stop } = collected(o, { debounce: 100 });
    for (const value of [1, 2, 3]) {
      o.x = value;
      vi.advanceTimersByTime(99);
    }
    vi.advanceTimersByTime(1);
    o.x = 4;
    stop();
    expect([calls, vi.getTimerCount()]).toEqual([[[1, 2, 3]], 0]);
  });

  test("flush delivers what waits, and leaves no timer", () => {
    vi.useFakeTimers();
    const o = {};
    const { calls, stop } = collected(o, { debounce: 100 });
    o.x = 1;
    stop.flush();
    stop.flush();
    expect([calls, vi.getTimerCount()]).toEqual([[[1]], 0]);
  });

  test("stops a listener that feeds itself", async () => {
    const o = { n: 0 };
    const errors = [];
    untilTestEnds(collect(o, () => o.n++, { onError: (error) => errors.push(error.message) }));
    o.n++;
    await nextTask();
    expect(errors).toEqual([
      expect.stringMatching(/keep feeding each other, at test\/runtime\/streams\/streams\.test\.js:\d+:\d+$/),
    ]);
  });
});

describe("changes", () => {
  test("buffers from the call on, and ends with the loop", async () => {
    const o = {};
    const stream = changes(o, "x");
    o.x = 1;
    o.y = 0;
    setImmediate(() => (o.x = 2));
    const seen = [];
    for await (const { value } of stream) if (seen.push(value) === 2) break;
    expect([seen, listenerCount(o)]).toEqual([[1, 2], 0]);
  });

  test("gives what it holds, then fails, once the limit is passed", async () => {
    const o = {};
    const stream = changes(o, { limit: 2 });
    for (const value of [1, 2, 3, 4]) o.x = value;
    const seen = [];
    await expect(valuesOf(stream, seen)).rejects.toThrow("more than 2 changes are unread");
    expect([seen, listenerCount(o)]).toEqual([[1, 2], 0]);
  });

  test("names the option limit when one clear overflows a loop that is reading", async () => {
    const map = new Map(Array.from({ length: 20_000 }, (_, key) => [key, key]));
    const reading = valuesOf(changes(map));
    map.clear();
    await expect(reading).rejects.toThrow("raise the limit option");
  });

  test("finishes on abort, on off and after once", async () => {
    const o = {};
    const controller = new AbortController();
    const results = [{ signal: controller.signal }, {}, { once: true }].map((options) =>
      valuesOf(changes(o, "x", options)),
    );
    o.x = 1;
    o.x = 2;
    controller.abort();
    o.x = 3;
    off(o);
    expect(await Promise.all(results)).toEqual([[1, 2], [1, 2, 3], [1]]);
  });

  test("leaves no abort listener after 1,000 iterators", async () => {
    const { signal } = new AbortController();
    for (let count = 0; count < 1000; count++) await changes({}, { signal }).return();
    expect(getEventListeners(signal, "abort")).toEqual([]);
  });

  test("is an RxJS source that ends at once, and can be subscribed again", () => {
    const o = {};
    const seen = [];
    const source = from(changes(o, "x"));
    o.x = 1;
    const subscription = source.subscribe(({ value }) => seen.push(value));
    o.x = 2;
    subscription.unsubscribe();
    expect(listenerCount(o)).toBe(0);
    source.pipe(take(1)).subscribe(({ value }) => seen.push(value));
    o.x = 3;
    expect([seen, listenerCount(o)]).toEqual([[1, 2, 3], 0]);
  });
});

describe("when", () => {
  test("takes the current value, or the first that fits", async () => {
    const o = { n: 1, list: [], map: new Map([["k", 1]]) };
    const results = [
      when(o, "n", (n) => n === 1),
      when(o, "n", (n) => n > 2),
      when(o.list, "length", Boolean),
      when(o.map, "k", Boolean),
    ];
    for (const value of [2, 3, 4]) o.n = value;
    o.list.push("item");
    expect(await Promise.all(results)).toEqual([1, 3, 1, 1]);
    expect(listenerCount(o)).toBe(0);
  });

  test("rejects on abort, on off, and with what the predicate throws", async () => {
    const o = { n: 0 };
    const controller = new AbortController();
    const results = [
      when(o, "n", Boolean, controller),
      when(o, "n", () => true, { signal: AbortSignal.abort("already") }),
      when(o, "n", () => null.x),
      when(o, "n", Boolean),
    ];
    controller.abort("enough");
    off(o);
    const reasons = (await Promise.allSettled(results)).map(({ reason }) => String(reason));
    expect(reasons).toEqual([
      "enough",
      "already",
      expect.stringContaining("TypeError"),
      expect.stringContaining("off() ended"),
    ]);
  });
});

test("an async listener's rejection goes to onError", async () => {
  const [o, errors] = [{}, []];
  const options = { onError: (error) => errors.push(error) };
  untilTestEnds(observe(o, () => Promise.reject("observe"), options));
  untilTestEnds(collect(o, () => Promise.reject("collect"), options));
  o.x = 1;
  await expect.poll(() => errors).toEqual(["observe", "collect"]);
});

test("when() refuses an async predicate", async () => {
  await expect(when({ n: 0 }, "n", async () => false)).rejects.toThrow("returned a promise");
});

test("changes(set, member) hears only that member, also while it is absent", async () => {
  const [people, ada] = [new Set(), { name: "Ada" }];
  const stream = changes(people, ada);
  people.add({ name: "Grace" }).add(ada);
  expect((await stream.next()).value.key).toBe(ada);
  await stream.return();
});

test("subscriptions share one listener on their signal", () => {
  const [o, controller] = [{}, new AbortController()];
  const stops = Array.from({ length: 20 }, () => observe(o, () => {}, { signal: controller.signal }));
  stops[0]();
  expect([getEventListeners(controller.signal, "abort").length, listenerCount(o)]).toEqual([1, 19]);
  controller.abort();
  expect([getEventListeners(controller.signal, "abort").length, listenerCount(o)]).toEqual([0, 0]);
});
