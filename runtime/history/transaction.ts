import { checkArgument, checkOptions, checkTarget } from "../state/arguments.ts";
import { ALL_BITS, openGate } from "../state/gate.ts";
import { ignoredKeys, type IgnoredKeys } from "../state/ignored-keys.ts";
import type { Options } from "../state/types.ts";
import { warnAboutMistakes, warnIfNothingIsCompiled } from "../subscriptions/warning.ts";
import { allOrNothing } from "./all-or-nothing.ts";
import { writesBelow } from "./below-root.ts";

const asyncError = () =>
  new TypeError("onwrite: a transaction cannot be async. Await first, then make the changes in transaction().");

export const isAsyncFunction = (run: object): boolean => Reflect.get(run, Symbol.toStringTag) === "AsyncFunction";

/** If `run` throws, this takes back its writes below `roots`. That list is read only then, so `run` may add to it. */
export function runTransaction<Result>(roots: object[], ignored: IgnoredKeys, run: () => Result): Result {
  const closeGate = openGate(ALL_BITS, true);
  try {
    return allOrNothing(run, (writes, error) => writesBelow(roots, ignored, writes, error));
  } finally {
    closeGate();
  }
}

/**
 * Runs `run` as a `batch`, and returns its result. If it throws, all below `root` is put back as it was, no listener
 * hears of those changes, and the error passes on.
 */
export function transaction<Result>(root: object, run: () => Result, options: Pick<Options, "ignore"> = {}): Result {
  checkTarget(root);
  checkArgument(typeof run === "function", "a function to run as a transaction", run);
  checkOptions(options);
  warnAboutMistakes(root, undefined, options);
  if (isAsyncFunction(run)) throw asyncError();
  warnIfNothingIsCompiled();
  return runTransaction([root], ignoredKeys(options), () => {
    const result = run();
    // A compiler may have turned an async function into a plain one.
    if (result instanceof Promise) throw asyncError();
    return result;
  });
}
