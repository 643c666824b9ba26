import { createRequire } from "node:module";
import { batch, observe, on } from "babel-plugin-onwrite/runtime";
import { expect, test } from "vitest";
import { heard, untilTestEnds } from "../../support/runtime.js";

const listen = (...args) => untilTestEnds(observe(...args));

test("listeners run after the write, in the order of subscription, whatever their kind", () => {
  const root = { o: { x: 0 } };
  const log = [];
  const named = (name) => () => log.push(name + root.o.x);
  listen(root.o, "x", named("a"));
  untilTestEnds(on("x", named("b")));
  listen(root, named("c"), { deep: true });
  listen(root.o, named("d"));
  listen(root.o, "x", named("e"));
  root.o.x = 1;
  expect(log.join()).toBe("a1,b1,c1,d1,e1");
});

test("a listener's write waits, so that everyone sees one order", () => {
  const o = { x: 0 };
  listen(o, ({ value }) => value === 1 && (o.x = 2));
  const log = heard(o, { pick: ({ value }) => value });
  o.x = 1;
  expect(log).toEqual([1, 2]);
});

test("a listener removed during delivery is not called, and one added waits for the next change", () => {
  const o = {};
  const log = [];
  const stopA = listen(o, () => {
    log.push("A");
    stopA();
    stopC();
    listen(o, () => log.push("D"));
  });
  listen(o, () => log.push("B"));
  const stopC = listen(o, () => log.push("C"));
  o.x = 1;
  o.x = 2;
  expect(log.join("")).toBe("ABBD");
});

test("a listener that throws stops nobody", () => {
  const o = {};
  const errors = [];
  listen(o, ({ value }) => JSON.parse(value), { onError: (error) => errors.push(error.name) });
  const log = heard(o, { pick: ({ value }) => value });
  o.x = "{";
  o.x = "1";
  expect([errors, log]).toEqual([["SyntaxError"], ["{", "1"]]);
});

test("batch holds delivery until the outermost one ends, also when it throws", () => {
  const o = {};
  const log = heard(o, { pick: ({ value }) => value });
  const seenInside = batch(() => {
    batch(() => (o.x = 1));
    return log.length;
  });
  expect(() => batch(() => ((o.x = 2), null.x))).toThrow(TypeError);
  expect([seenInside, log]).toEqual([0, [1, 2]]);
});

test.each([
  ["one write for each change", 1],
  ["a growing number of writes", 30],
])("a loop with %s is stopped, with its sites", (_, writes) => {
  const o = { ping: 0, pong: 0 };
  const errors = [];
  const sites = new Set();
  const stop = listen(o, ({ site }) => sites.add(site));
  const bounce = ({ key }) => {
    for (let count = 0; count < writes; count++) {
      if (key === "ping") o.pong++;
      else o.ping++;
    }
  };
  const stopLoop = listen(o, bounce, { onError: (error) => errors.push(error) });
  o.ping = 1;
  stop();
  stopLoop();
  const [start, ...inLoop] = sites;
  expect(errors).toHaveLength(1);
  expect(errors[0].message).toMatch("keep feeding each other");
  for (const site of inLoop) expect(errors[0].message).toContain(site);
  expect(errors[0].message).not.toContain(start);

  const afterwards = heard(o);
  o.ping = -1;
  expect(afterwards).toHaveLength(1);
});

test("a long chain that ends is no loop", () => {
  const o = { left: 901 };
  listen(o, ({ value }) => value && o.left--);
  o.left--;
  expect(o.left).toBe(0);
});

test("a batch of another copy of the runtime is not taken for a running listener", async () => {
  const { areListenersRunning } = await import("../../../dist/runtime/delivery/queue.js");
  const other = createRequire(import.meta.url)("../../../dist/commonjs/runtime/index.js");
  expect(other.batch(areListenersRunning)).toBe(false);
});
