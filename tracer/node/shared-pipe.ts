// In `onwrite run … 2>&1 | head -1`, our line is the one that `head` reads before it closes the pipe. The program's
// next output then fails with EPIPE, which can end it with code 1. So the program is forgiven one such error for each
// line of ours in the pipe. Not all are forgiven: a program that prints for ever relies on that error to stop.
import { isMainThread } from "node:worker_threads";
import { streamIdentity } from "../protocol/session.ts";

let linesPrinted = 0;

function forgiveClosedPipe(stream: NodeJS.WriteStream): void {
  // `console` ignores the first error by itself, but only on a stream with no listener. We add a listener, so we
  // forgive that one too: hence -1.
  let forgiven = -1;
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE" && forgiven++ < linesPrinted) return;
    if (stream.listenerCount("error") === 1) throw error;
  });
}

/** To be called for each line that we have written to this process's stderr. */
export function countPrintedLine(): void {
  if (linesPrinted++ || !isMainThread) return;
  forgiveClosedPipe(process.stderr);
  if (streamIdentity(1) === streamIdentity(2)) forgiveClosedPipe(process.stdout);
}
