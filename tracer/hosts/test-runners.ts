// To support another test runner, write a file like mocha.ts and add it to this list. docs/how-it-works.md has the
// steps.
import { internals } from "../../integrations/node/node-internals.ts";
import { followJest } from "./jest.ts";
import { followMocha } from "./mocha.ts";
import { followNodeTest } from "./node-test.ts";
import type { RunnerContext, TestRunner } from "./test-runner.ts";
import { followVitest } from "./vitest.ts";

/**
 * Each is called in every traced thread, before the program starts. One that can tell it is not in use returns nothing.
 */
const RUNNERS: ((context: RunnerContext) => TestRunner | undefined)[] = [
  followJest,
  followMocha,
  followNodeTest,
  followVitest,
];

/** Returns the function that names the running test. */
export function followTestRunners(context: RunnerContext): () => string | undefined {
  const runners = RUNNERS.flatMap((follow) => follow(context) ?? []);
  const load = internals._load;
  internals._load = function (request, parent, ...rest) {
    let exported = load.call(this, request, parent, ...rest);
    for (const runner of runners) exported = runner.onRequire?.(request, parent?.filename ?? "", exported) ?? exported;
    return exported;
  };
  return () => runners.reduce<string | undefined>((name, runner) => name ?? runner.testName(), undefined);
}
