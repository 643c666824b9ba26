// Gzipped bytes that a bundle gets of the runtime. Raise a budget only for something that is worth it to every user.
import { expect, test, vi } from "vitest";
import * as components from "../bench/components.js";
import { bundleOf, gzippedSize, USES } from "../bench/sizes.js";

const BUDGETS = { key: 9_100, babel: 9_100, deep: 13_100, history: 22_200, sync: 22_200 };

// Under a test runner the plugin leaves `observe` as it is, so that it can be mocked.
vi.stubEnv("VITEST", "");
vi.stubEnv("NODE_ENV", "production");

test.each(Object.keys(USES))("the bundle for %s is within its budget", async (name) => {
  expect(gzippedSize(await bundleOf(name))).toBeLessThanOrEqual(BUDGETS[name]);
});

test("the bundle for React components is within its budget", () => {
  expect(components.size("onwrite")).toBeLessThanOrEqual(19_100);
});

test("the smaller observe hears a key, and checks its arguments", async () => {
  const bundle = await import(/* @vite-ignore */ `data:text/javascript,${encodeURIComponent(await bundleOf("key"))}`);
  const [o, values] = [{ x: 0 }, []];
  const write = (value) => bundle.emit(bundle.before(o, "x", "", "set", value), (o.x = value));
  const stop = bundle.default(o, { update: ({ value }) => values.push(value) });
  write(1);
  stop();
  write(2);
  expect(values).toEqual([1]);
  expect(() => bundle.default(o, 1)).toThrow("expected a listener");
});
