// For a `--watch` that matched no change. `run` looks only where its flags say, so the next step is `why`.
import { didYouMean } from "../../tracing/near-spellings.ts";
import { commandLine, describeUnreached, type Results } from "../../tracing/results.ts";

export function adviceFor(watch: string, results: Results): string[] {
  const { when, hasVariables, include } = results.session;
  // These are the flags that `why` suggests, so it must not be suggested in return.
  const isBeyondWhy = hasVariables && include.length > 0;
  const wasFiltered = results.counts.some((count) => count.watch === watch);
  const why = commandLine(["why", watch, ...(when === undefined ? [] : ["--when", when])], results);
  return [
    `"${watch}": no write seen${wasFiltered ? " that --when lets through" : ""}.`,
    ...didYouMean(watch, results).map((question) => `  ${question}`),
    // What is out of reach for `run` is so for `why` too.
    ...(isBeyondWhy || describeUnreached(results).length
      ? []
      : [`  To look in dependencies, inside the value and at variables too: ${why}`]),
  ];
}
