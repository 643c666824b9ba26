// Where one thread's changes go: the terminal, the `--json` file and the counts for the summary.
import { openSync } from "node:fs";
import { createRequire } from "node:module";
import { runInThisContext } from "node:vm";
import { threadId } from "node:worker_threads";
import { relativeName } from "../../files/paths.ts";
import { StackBudget } from "../core/stack-budget.ts";
import { escapeControls, isInDependency } from "../core/text.ts";
import type { CountKey, Describe, StackFrame, TraceEntry } from "../core/types.ts";
import { Counter, type Example } from "../protocol/counts.ts";
import { addNote } from "../protocol/notes.ts";
import { spoolFile, streamIdentity, type Session } from "../protocol/session.ts";
import { changeLine, palette, writeFully, type Palette } from "../protocol/terminal.ts";
import { TRACE_VERSION, traceLine } from "../protocol/trace-file.ts";
import { LineLimiter } from "./line-limiter.ts";
import { countPrintedLine } from "./shared-pipe.ts";
import { foldedFrames, frameText, locationOf, MAX_CALLERS } from "./stack.ts";

// Taken before a test's fake timers can replace them.
const now = performance.now.bind(performance);
const { timeOrigin } = performance;
const { setTimeout } = globalThis;

function createBreakpoint(print: (text: string) => void): () => void {
  // Debuggers skip a `debugger` statement in node_modules, so this one is in a script of its own.
  const pause = runInThisContext(
    "(function pausedByOnwrite() {\n  // The write is further down the call stack.\n  debugger;\n})",
    { filename: "onwrite-break" },
  ) as () => void;
  if (!(createRequire(import.meta.url)("node:inspector") as { url(): string | undefined }).url()) {
    print("onwrite: --break found no inspector. Run: onwrite run … --break -- node --inspect-brk FILE\n");
  }
  return pause;
}

/** Where a change came from, besides its site. */
type CallContext = { caller: string | undefined; frames: StackFrame[] | undefined; page: number | undefined };

export class Output {
  readonly #session: Session;
  readonly #colours: Palette;
  readonly #limiter: LineLimiter | undefined;
  #counter: Counter | undefined;
  #terminal: number | undefined;
  #json: number | undefined;
  #pause: (() => void) | undefined;
  #isQuiet: boolean;
  #hasStopped = false;
  #isFlushDue = false;
  /** For finding the user's line behind a dependency's write, where the change is neither printed nor saved. */
  readonly #stacks = new StackBudget();

  constructor(session: Session) {
    this.#session = session;
    this.#colours = palette(session.hasColour);
    this.#isQuiet = session.isQuiet;
    const printCount = (text: string) => this.#print(`${this.#colours.dim(escapeControls(text))}\n`);
    this.#limiter = session.isTerminal ? new LineLimiter(printCount) : undefined;
  }

  #print(text: string): void {
    // A parent may be reading this process's stderr, and must not find our lines in it.
    this.#terminal ??= streamIdentity(2) === this.#session.stderr ? 2 : openSync(spoolFile(this.#session), "a");
    // Once nobody reads, as after `| head`, making lines would only slow the program.
    if (!writeFully(this.#terminal, text)) this.#isQuiet = true;
    else if (this.#terminal === 2 && !this.#session.isTerminal) countPrintedLine();
  }

  #printEntry(entry: TraceEntry, { caller, frames }: CallContext): void {
    const { dim } = this.#colours;
    const callers = frames
      ? foldedFrames(this.#session.root, frames).map((line) => `${dim(`    ${escapeControls(line)}`)}\n`)
      : [];
    this.#print(`${changeLine({ ...entry, caller }, this.#colours)}\n${callers.join("")}`);
  }

  #lineOf(entry: TraceEntry, { caller, frames, page }: CallContext): Example {
    const stack = frames?.slice(0, MAX_CALLERS).map((frame) => frameText(this.#session.root, frame));
    return { version: TRACE_VERSION, pid: process.pid, thread: threadId, ...entry, stack, caller, page } as Example;
  }

  #report(countKey: CountKey, describe: Describe, getFrames: () => StackFrame[], page: number | undefined): void {
    const { command, root, json, hasStack, hasBreak } = this.#session;
    if (countKey.outcome !== "shown") return this.count(countKey, 1);
    const isPrinted = !this.#isQuiet && (this.#limiter?.admits(countKey.site) ?? true);
    const isDescribed = isPrinted || json !== undefined;
    const needsCaller = isInDependency(countKey.site) && (isDescribed || this.#stacks.take(countKey.site));
    let frames: StackFrame[] | undefined;
    // The innermost frame is the write, which the site names already.
    const callers = () => (frames ??= getFrames().slice(1));
    const own = needsCaller && callers().find(({ file }) => !isInDependency(relativeName(root, file)));
    if (own) countKey.caller = locationOf(root, own);
    const entryNow = () => describe(Math.round((timeOrigin + now()) * 1000) / 1000);
    const contextNow = () => ({ caller: countKey.caller, frames: hasStack ? callers() : undefined, page });
    this.count(countKey, 1, command === "run" ? undefined : () => this.#lineOf(entryNow(), contextNow()));
    if (isDescribed) {
      const [entry, context] = [entryNow(), contextNow()];
      if (isPrinted) this.#printEntry(entry, context);
      if (json !== undefined)
        writeFully((this.#json ??= openSync(json, "a")), traceLine(this.#lineOf(entry, context)), true);
    }
    if (hasBreak && page === undefined) (this.#pause ??= createBreakpoint((text) => this.#print(text)))();
  }

  /** Counts, prints and saves one change. `page` is the number of the page that sent it. */
  report(countKey: CountKey, describe: Describe, getFrames: () => StackFrame[], page?: number): void {
    try {
      if (!this.#hasStopped) this.#report(countKey, describe, getFrames, page);
    } catch (error) {
      // Writing fails on a full disk, or once the command has ended. That stops the trace, and must not stop the
      // program. A stack overflow loses only this change: the next write may be made from a shallower stack.
      this.#hasStopped = !(error instanceof RangeError);
      if (this.#hasStopped)
        writeFully(2, `onwrite: tracing stopped in process ${process.pid}: ${(error as Error).message}\n`);
    }
  }

  count(countKey: CountKey, count: number, example?: () => Example): void {
    (this.#counter ??= new Counter(this.#session)).add(countKey, count, example);
    if (this.#isFlushDue) return;
    this.#isFlushDue = true;
    setTimeout(() => this.flush(), 250).unref();
  }

  saveCounts(): void {
    this.#counter?.save();
  }

  /** Saves the counts, and prints how many lines were folded. */
  flush(): void {
    this.#isFlushDue = false;
    this.saveCounts();
    if (this.#limiter?.isFolding) this.#limiter.flush();
  }

  /** Says at once, and again in the summary, that something cannot be traced. */
  warnUnreachable(why: string): void {
    if (addNote(this.#session, { kind: "unreachable", name: why }))
      this.#print(`onwrite: this cannot be traced: ${why}\n`);
  }
}
