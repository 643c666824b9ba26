import { openSync } from "node:fs";
import { createRequire } from "node:module";
import { types } from "node:util";
import { runInThisContext } from "node:vm";
import { threadId } from "node:worker_threads";
import type { Change } from "../../runtime/state/types.ts";
import { toCondition } from "../condition.ts";
import { openCounter, spoolFile, stderrIdentity, type Session, type Tally } from "../session.ts";
import { escapeControls, palette, writeFully } from "../terminal.ts";
import { idOf, isName, preview, toJson } from "./preview.ts";
import { programFrames } from "./stack.ts";
import type { Report } from "./watch.ts";

/** The `version` of each line that `--json` writes. */
const JSON_VERSION = 1;

/** `.balance`, `[2]`, `["a b"]`. */
function keyText({ target, key }: Change): string {
  return isName(key) && !types.isMap(target) && !types.isSet(target) ? `.${key}` : `[${preview(key)}]`;
}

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

function openOutputs(session: Session) {
  // A parent may be reading this process's stderr, and must not find our lines in it.
  const terminal = stderrIdentity() === session.stderr ? 2 : openSync(spoolFile(session), "a");
  const print = (text: string) => writeFully(terminal, text);
  return {
    print,
    count: openCounter(session),
    json: session.json === undefined ? undefined : openSync(session.json, "a"),
    pause: session.hasBreak ? openBreak(print) : undefined,
  };
}

export function createReporter(session: Session): Report {
  const { bold, cyan, dim, green, red } = palette(session.hasColour);
  const condition = session.when === undefined ? () => true : toCondition(session.when);
  let outputs: ReturnType<typeof openOutputs> | undefined;
  let isBroken = false;

  function outcomeOf(change: Change): Tally["outcome"] {
    try {
      return condition(change) ? "shown" : "filtered";
    } catch {
      return "failed";
    }
  }

  const report: Report = (change, holder) => {
    const { print, count, json, pause } = (outputs ??= openOutputs(session));
    const { type, key, value, oldValue, site = "unknown" } = change;
    const outcome = outcomeOf(change);
    count({ site, name: holder?.name ?? (key as string), outcome });
    // Before the filter, so that an object has the same id with and without `--when`.
    const object = holder ? `${idOf(holder.owner)}.${holder.name}` : idOf(change.target as object);
    if (outcome !== "shown") return;

    // The innermost frame is the write, which the site names already.
    const stack = session.hasStack ? programFrames(session.root).slice(1) : undefined;
    if (!session.isQuiet) {
      const from = type === "add" ? "(absent)" : preview(oldValue);
      const to = type === "delete" ? "(deleted)" : preview(value);
      const callers = stack?.map((frame) => dim(`    at ${escapeControls(frame)}\n`)).join("") ?? "";
      print(
        `${bold(escapeControls(object + keyText(change)))}  ${red(from)} → ${green(to)}  ${cyan(escapeControls(site))}\n${callers}`,
      );
    }
    if (json !== undefined) {
      const values = { key: toJson(key), oldValue: toJson(oldValue), value: toJson(value) };
      const line = { version: JSON_VERSION, pid: process.pid, thread: threadId, type, object, ...values, site, stack };
      writeFully(json, `${JSON.stringify(line)}\n`);
    }
    pause?.();
  };

  // A full disk, or a process that outlives the command, ends the trace and not the program.
  return (change, holder) => {
    try {
      if (!isBroken) report(change, holder);
    } catch (error) {
      // Deep recursion may leave no stack for one change, and plenty for the next.
      isBroken = !(error instanceof RangeError);
      if (isBroken) writeFully(2, `onwrite: tracing stopped in process ${process.pid}: ${(error as Error).message}\n`);
    }
  };
}
