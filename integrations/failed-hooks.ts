// Where a tool has no public API for what we need, we hook its internals, and its next release can make that hook miss.
// Writes would then go unreported with no sign of it. So each such hook checks itself, and reports a miss here.
import { warnOnce } from "../plugin/diagnostics/errors.ts";

/** `hook` completes the sentence, and ends in what is lost: "tsx's file reader, so writes in TypeScript are not seen". */
export const failedHookMessage = (hook: string): string =>
  `Could not hook into ${hook}. This version of the tool may be one that onwrite does not support.`;

let listener = (hook: string): void => warnOnce(`onwrite: ${failedHookMessage(hook)}`);

/** Prints a warning. Under the `onwrite` command, the message goes into the summary instead. */
export const reportFailedHook = (hook: string): void => listener(hook);

export function redirectFailedHooks(to: (hook: string) => void): void {
  listener = to;
}
