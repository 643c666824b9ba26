// Where one thread's changes go: the terminal, the `--json` file and the counts for the summary.
import { openSync } from "node:fs";
import { createRequire } from "node:module";
import { runInThisContext } from "node:vm";
import { threadId } from "node:worker_threads";
import { relativeName } from "../../files/paths.ts";
import { addNote } from "../protocol/notes.ts";
import { spoolFile, stderrIdentity, type Session } from "../protocol/session.ts";
import { Counter } from "../protocol/counts.ts";
import { palette, writeFully } from "../protocol/terminal.ts";
import type { Entry, Frame, Note, Tally } from "../core/types.ts";
import { escapeControls, isInDependency } from "../core/text.ts";
import { TRACE_VERSION } from "../protocol/trace-file.ts";
import { Flood } from "./line-limiter.ts";
import { foldedFrames, frameText, MAX_CALLERS, placeOf, programFrames } from "./stack.ts";

/** Taking a stack is slow. For changes that are only counted, the user's line is looked up this many times. */
const MAX_COUNTED_CALLERS = 2000;

const now = performance.now.bind(performance);
const { timeOrigin } = performance;
const { setTimeout } = globalThis;

function openBreak(print: (text: string) => void): () => void {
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

export class Output {
  readonly #session: Session;
  readonly #colours: ReturnType<typeof palette>;
  readonly #flood: Flood | undefined;
  readonly #notes = new Set<string>();
  #counter: Counter | undefined;
  #terminal: number | undefined;
  #json: number | undefined;
  #pause: (() => void) | undefined;
  #isQuiet: boolean;
  #isBroken = false;
  #isFlushDue = false;
  #countedCallers = 0;

  constructor(session: Session) {
    this.#session = session;
    this.#colours = palette(session.hasColour);
    this.#isQuiet = session.isQuiet;
    const printCount = (text: string) => this.#print(`${this.#colours.dim(escapeControls(text))}\n`);
    this.#flood = session.isTerminal ? new Flood(printCount) : undefined;
  }

  #print(text: string): void {
    // A parent may be reading this process's stderr, and must not find our lines in it.
    this.#terminal ??= stderrIdentity() === this.#session.stderr ? 2 : openSync(spoolFile(this.#session), "a");
    // Once nobody reads, as after `| head`, making lines would only slow the program.
    if (!writeFully(this.#terminal, text)) this.#isQuiet = true;
  }

  #printEntry({ path, from, to, site, test }: Entry, caller: string | undefined, frames: Frame[] | undefined): void {
    const { bold, cyan, dim, green, red } = this.#colours;
    const parts = [
      bold(escapeControls(path)),
      from === undefined ? green(escapeControls(to)) : `${red(escapeControls(from))} → ${green(escapeControls(to))}`,
      cyan(escapeControls(site)),
      ...(caller ? [`from ${cyan(escapeControls(caller))}`] : []),
      ...(test ? [dim(`in ${escapeControls(JSON.stringify(test))}`)] : []),
    ];
    const callers = frames
      ? foldedFrames(this.#session.root, frames).map((line) => `${dim(`    ${escapeControls(line)}`)}\n`)
      : [];
    this.#print(`${parts.join("  ")}\n${callers.join("")}`);
  }

  #writeJson(entry: Entry, caller: string | undefined, frames: Frame[] | undefined, page: number | undefined): void {
    const { root, json } = this.#session;
    const { type, object, key, oldValue, value, site, path, time, test, born } = entry;
    const stack = frames?.slice(0, MAX_CALLERS).map((frame) => frameText(root, frame));
    const known = {
      version: TRACE_VERSION,
      pid: process.pid,
      thread: threadId,
      type,
      object,
      key,
      oldValue,
      value,
      site,
      stack,
    };
    this.#json ??= openSync(json!, "a");
    writeFully(this.#json, `${JSON.stringify({ ...known, path, time, test, caller, born, page })}\n`, true);
  }

  #add(tally: Tally, describe: (time: number) => Entry, getFrames: () => Frame[], page: number | undefined): void {
    const { root, json, hasStack, hasBreak } = this.#session;
    if (tally.outcome !== "shown") return this.count(tally, 1);
    const isPrinted = !this.#isQuiet && (this.#flood?.admits(tally.site) ?? true);
    const isDescribed = isPrinted || json !== undefined;
    const needsCaller = isInDependency(tally.site) && (isDescribed || this.#countedCallers++ < MAX_COUNTED_CALLERS);
    // The innermost frame is the write, which the site names already.
    const frames = needsCaller || (hasStack && isDescribed) ? getFrames().slice(1) : undefined;
    const own = needsCaller && frames!.find(({ file }) => !isInDependency(relativeName(root, file)));
    if (own) tally.caller = placeOf(root, own);
    this.count(tally, 1);
    if (isDescribed) {
      const entry = describe(Math.round((timeOrigin + now()) * 1000) / 1000);
      if (isPrinted) this.#printEntry(entry, tally.caller, hasStack ? frames : undefined);
      if (json !== undefined) this.#writeJson(entry, tally.caller, hasStack ? frames : undefined, page);
    }
    if (hasBreak && page === undefined) (this.#pause ??= openBreak((text) => this.#print(text)))();
  }

  /** A page gives its own frames, and its number. */
  add(tally: Tally, describe: (time: number) => Entry, getFrames = programFrames, page?: number): void {
    try {
      if (!this.#isBroken) this.#add(tally, describe, getFrames, page);
    } catch (error) {
      // A full disk, or a process that outlives the command, ends the trace and not the program.
      // Deep recursion may leave no stack for one change, and plenty for the next.
      this.#isBroken = !(error instanceof RangeError);
      if (this.#isBroken)
        writeFully(2, `onwrite: tracing stopped in process ${process.pid}: ${(error as Error).message}\n`);
    }
  }

  count(tally: Tally, count: number): void {
    (this.#counter ??= new Counter(this.#session)).add(tally, count);
    if (this.#isFlushDue) return;
    this.#isFlushDue = true;
    setTimeout(() => this.finish(), 250).unref();
  }

  /** Saves the counts. */
  flush(): void {
    this.#counter?.save();
  }

  /** Saves the counts, and ends any fold. */
  finish(): void {
    this.#isFlushDue = false;
    this.flush();
    if (this.#flood?.isFolding) this.#flood.flush();
  }

  note(note: Note): void {
    if (!this.#notes.has(note.kind + note.name)) addNote(this.#session, note);
    this.#notes.add(note.kind + note.name);
  }

  /** Says at once, and again in the summary, that something cannot be traced. */
  warnUnreachable(why: string): void {
    if (!this.#notes.has(`unreachable${why}`)) this.#print(`onwrite: this cannot be traced: ${why}\n`);
    this.note({ kind: "unreachable", name: why });
  }
}
