// npm's reactive-framework-test-suite, with a signal being a property of a plain object.
import { computed, effect, untracked } from "babel-plugin-onwrite/reactive";
import { batch } from "babel-plugin-onwrite/runtime";
import { testSuite } from "reactive-framework-test-suite";
import { describe, expect, test } from "vitest";

const framework = {
  signal(value) {
    const object = { value };
    return { read: () => object.value, write: (next) => void (object.value = next) };
  },
  computed(compute) {
    const result = computed(compute);
    return { read: () => result.value };
  },
  // By delivery rule 4, an effect's error never reaches the writer.
  effect: (body) => effect(() => body(), { onError() {} }),
  run: (body) => body(),
  batch,
  untracked,
};

const required = testSuite.filter(({ type }) => type !== "behavioral");

test("has 163 cases", () => {
  expect(required.flatMap(({ cases }) => Object.keys(cases))).toHaveLength(163);
});

describe.each(required)("$section", ({ cases }) => {
  // A case asserts by throwing, and so does one that would be skipped.
  test.each(Object.entries(cases))("%s", (_, run) => expect(() => run(framework)).not.toThrow());
});
