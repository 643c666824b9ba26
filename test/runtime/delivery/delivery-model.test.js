// Random scripts of subscribe, unsubscribe, write, batch and throw, run on the runtime and on a model of the rules.
import { batch, observe, on } from "babel-plugin-onwrite/runtime";
import fc from "fast-check";
import { expect, test } from "vitest";
import { SEED } from "../../support/runtime.js";
import { runs } from "../../support/long.js";

const KEYS = ["left", "right"];

const { script } = fc.letrec((tie) => ({
  script: fc.array(tie("step"), { maxLength: 8 }),
  step: fc.oneof(
    { maxDepth: 3, depthSize: "medium" },
    {
      weight: 6,
      arbitrary: fc.record({
        do: fc.constant("write"),
        object: fc.nat(1),
        key: fc.constantFrom(...KEYS),
        value: fc.nat(3),
      }),
    },
    fc.record({ do: fc.constant("unsubscribe"), which: fc.nat(5) }),
    fc.record({ do: fc.constant("throw") }),
    fc.record({ do: fc.constant("batch"), script: tie("script") }),
    {
      weight: 4,
      arbitrary: fc.record({
        do: fc.constant("subscribe"),
        kind: fc.constantFrom("keyed", "whole", "bus", "deep"),
        object: fc.nat(1),
        key: fc.constantFrom(...KEYS),
        once: fc.boolean(),
        script: tie("script"),
      }),
    },
  ),
}));

function realWorld() {
  const objects = [0, 1].map(() => ({ left: 0, right: 0 }));
  return {
    batch,
    write: ({ object, key, value }) =>
      key === "left" ? (objects[object].left = value) : (objects[object][key] = value),
    subscribe({ kind, object, key, once }, listener, onError) {
      const report = (change) => listener([objects.indexOf(change.target), change.key, change.oldValue, change.value]);
      if (kind === "bus") return on(key, (change) => report(change), { once, onError });
      if (kind === "deep") return observe(objects, report, { once, onError, deep: true });
      return observe(objects[object], ...(kind === "keyed" ? [key] : []), report, { once, onError });
    },
  };
}

// onwrite-ignore
function modelWorld() {
  const values = [0, 1].map(() => ({ left: 0, right: 0 }));
  const live = new Set();
  const queue = [];
  let holds = 0;
  function release() {
    while (holds === 1 && queue.length) {
      const [subscription, change] = queue.shift();
      if (!live.has(subscription)) continue;
      if (subscription.once) live.delete(subscription);
      try {
        subscription.listener(change);
      } catch (error) {
        subscription.onError(error);
      }
    }
    holds--;
  }
  return {
    batch(run) {
      holds++;
      try {
        run();
      } finally {
        release();
      }
    },
    write({ object, key, value }) {
      const oldValue = values[object][key];
      values[object][key] = value;
      holds++;
      for (const each of oldValue === value ? [] : live) {
        const hearsObject = ["bus", "deep"].includes(each.kind) || each.object === object;
        const hearsKey = ["whole", "deep"].includes(each.kind) || each.key === key;
        if (hearsObject && hearsKey) queue.push([each, [object, key, oldValue, value]]);
      }
      release();
    },
    subscribe(step, listener, onError) {
      const subscription = { ...step, listener, onError };
      live.add(subscription);
      return () => live.delete(subscription);
    },
  };
}

// onwrite-ignore
function play(world, steps) {
  const log = [];
  const stops = [];
  let fuel = 200;
  const actions = {
    write: (step) => (world.write(step), log.push("written")),
    unsubscribe: ({ which }) => stops[which]?.(),
    batch: ({ script }) => world.batch(() => script.forEach(perform)),
    throw() {
      throw new Error("scripted");
    },
    subscribe(step) {
      const id = stops.length;
      const listener = (change) => {
        log.push(`${id} heard ${change}`);
        step.script.forEach(perform);
      };
      stops.push(world.subscribe(step, listener, (error) => log.push(`${id} threw ${error.message}`)));
    },
  };
  const perform = (step) => fuel-- > 0 && actions[step.do](step);
  for (const step of steps) {
    try {
      perform(step);
    } catch (error) {
      log.push(`caught ${error.message}`);
    }
  }
  stops.forEach((stop) => stop());
  return log;
}

test("delivery follows the model", () => {
  let deliveries = 0;
  fc.assert(
    fc.property(fc.array(script, { minLength: 3, maxLength: 6 }), (scripts) => {
      const expected = play(modelWorld(), scripts.flat());
      expect(play(realWorld(), scripts.flat())).toEqual(expected);
      deliveries += expected.filter((line) => line.includes("heard")).length;
    }),
    { ...SEED, numRuns: runs(1000) },
  );
  expect(deliveries).toBeGreaterThan(5000);
});
