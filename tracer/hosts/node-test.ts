// `node:test` does not say which test is running. Its `Test` class extends `AsyncResource`, and calls a test's function
// through `runInAsyncScope`. So we wrap that method.
import { AsyncResource } from "node:async_hooks";
import { HOOKS, needHook } from "./hook-checks.ts";
import type { RunnerContext, TestRunner } from "./test-runner.ts";

interface Test {
  name: string;
  /** `null` for the root, which stands for the file. */
  parent: Test | null;
  endTime: unknown;
}

const fullName = ({ name, parent }: Test): string => (parent?.parent ? `${fullName(parent)} ${name}` : name);

const isAncestor = (ancestor: Test, { parent }: Test): boolean =>
  !!parent && (parent === ancestor || isAncestor(ancestor, parent));

export function followNodeTest({ settings }: RunnerContext): TestRunner | undefined {
  if (!process.env.NODE_TEST_CONTEXT && !/\btest\b/.test(process.argv[1] ?? "")) return undefined;
  /** In the order in which they started. */
  const running = new Set<Test>();
  let hasSeenTest = false;
  const dropEnded = () => running.forEach((test) => test.endTime && running.delete(test));

  const prototype = AsyncResource.prototype as { runInAsyncScope(...args: unknown[]): unknown };
  const { runInAsyncScope } = prototype;
  prototype.runInAsyncScope = function (...args) {
    if (this.constructor?.name === "Test" && "subtests" in this) {
      hasSeenTest = true;
      dropEnded();
      running.add(this as unknown as Test);
    }
    return runInAsyncScope.apply(this, args);
  };
  // A built-in module is no file, so the loader cannot tell that the program has used this one. Each process checks
  // itself, because the parent of `node --test` has tests of its own, and would confirm the hook for all.
  process.on("exit", () => {
    const { moduleLoadList } = process as { moduleLoadList?: string[] };
    if (!hasSeenTest && moduleLoadList?.includes("NativeModule test")) needHook(settings, HOOKS.nodeTestNames);
  });

  return {
    testName() {
      dropEnded();
      const others = [...running];
      const newest = others.pop();
      // A test that waits for its subtest is running too. Any other one is concurrent.
      return newest?.parent && others.every((other) => isAncestor(other, newest)) ? fullName(newest) : undefined;
    },
  };
}
