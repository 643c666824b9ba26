// `node:test` does not say which test is running. Its `Test` class extends `AsyncResource`, and calls a test's function
// through `runInAsyncScope`. So we wrap that method.
import { AsyncResource } from "node:async_hooks";
import type { TestRunner } from "./test-runner.ts";

interface Test {
  name: string;
  /** `null` for the root, which stands for the file. */
  parent: Test | null;
  endTime: unknown;
}

const fullName = ({ name, parent }: Test): string => (parent?.parent ? `${fullName(parent)} ${name}` : name);

export function followNodeTest(): TestRunner | undefined {
  if (!process.env.NODE_TEST_CONTEXT && !/\btest\b/.test(process.argv[1] ?? "")) return undefined;
  let current: Test | undefined;
  const prototype = AsyncResource.prototype as { runInAsyncScope(...args: unknown[]): unknown };
  const { runInAsyncScope } = prototype;
  prototype.runInAsyncScope = function (...args) {
    if (this.constructor?.name === "Test" && "subtests" in this) current = this as unknown as Test;
    return runInAsyncScope.apply(this, args);
  };
  return {
    testName() {
      while (current?.endTime) current = current.parent ?? undefined;
      return current?.parent ? fullName(current) : undefined;
    },
  };
}
