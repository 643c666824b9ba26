// mocha loads tests through Node, so only their names need a hook. Every test and hook is started by `Runnable#run`.
import { confirmHook, HOOKS } from "./hook-checks.ts";
import type { RunnerContext, TestRunner } from "./test-runner.ts";

interface Runnable {
  type: string;
  ctx?: { currentTest?: Runnable };
  fullTitle(): string;
  run(...args: unknown[]): unknown;
}

type RunnableClass = { prototype?: Runnable; Runnable?: RunnableClass };

export function followMocha({ settings }: RunnerContext): TestRunner {
  let name: string | undefined;
  let isWrapped = false;

  function wrapRun({ prototype }: RunnableClass): void {
    if (!prototype?.run || !prototype.fullTitle) return;
    confirmHook(settings, HOOKS.mochaNames);
    const { run } = prototype;
    prototype.run = function (...args) {
      // A `beforeEach` or `afterEach` counts as the test that it runs for.
      name = (this.type === "hook" ? (this.ctx?.currentTest ?? this) : this).fullTitle();
      return run.apply(this, args);
    };
  }

  return {
    onRequire(request, parentFile, exported) {
      if (isWrapped || !/^\.\/runnable(\.c?js)?$/.test(request) || !/[\\/]mocha[\\/]/.test(parentFile)) return;
      isWrapped = true;
      wrapRun((exported as RunnableClass).Runnable ?? (exported as RunnableClass));
    },
    testName: () => name,
  };
}
