// What every tracing command does: check the flags, run the program under the tracer, print a conclusion and end as the
// program did. A command adds only its flags and its `conclude`.
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { constants, tmpdir } from "node:os";
import path from "node:path";
import { isatty } from "node:tty";
import { attempt } from "../../runtime/state/values.ts";
import { addNote } from "../../tracer/protocol/notes.ts";
import { streamIdentity, type Session } from "../../tracer/protocol/session.ts";
import { hasColour, writeFully } from "../../tracer/protocol/terminal.ts";
import { TRACE_START } from "../../tracer/protocol/trace-file.ts";
import { prepareOutputFile } from "../output-file.ts";
import { UsageError } from "../usage-error.ts";
import { checkCondition } from "./check-condition.ts";
import type { Flags } from "./flags.ts";
import { startRelay } from "./relay.ts";
import { failedToStart, readResults, type Results } from "./results.ts";
import { commandFor, spawnProgram } from "./spawn-program.ts";

function warnIfNotInstalled(name: string): void {
  // Yarn's Plug'n'Play has no node_modules to look in.
  if (name.includes("*") || process.versions.pnp) return;
  for (let folder = process.cwd(); ; folder = path.dirname(folder)) {
    // pnpm keeps what dependencies depend on in a folder of its own.
    if (["", ".pnpm/node_modules"].some((store) => existsSync(path.join(folder, "node_modules", store, name)))) return;
    if (folder === path.dirname(folder)) break;
  }
  console.error(`onwrite: --include ${name}: no such package is installed here.`);
}

function createSession(flags: Flags): Session {
  const json = flags.json === undefined ? undefined : prepareOutputFile("--json", flags.json, TRACE_START, "trace");
  const folder = mkdtempSync(path.join(tmpdir(), "onwrite-"));
  const forReport = flags.html === undefined ? undefined : path.join(folder, "trace");
  if (forReport) writeFileSync(forReport, "");
  return {
    folder,
    json: json ?? forReport,
    root: process.cwd(),
    watch: flags.watch,
    include: flags.include ?? [],
    when: flags.when,
    isDeep: !!flags.deep,
    hasVariables: !!flags.variables,
    hasCreated: !!flags.created,
    hasStack: !!flags.stack,
    hasBreak: !!flags.break,
    isQuiet: !!flags.summary,
    isTerminal: isatty(2),
    hasColour: hasColour(2),
    stderr: streamIdentity(2),
  };
}

function warnOfOtherRuntime(command: string, session: Session): void {
  const name = /^(bun|deno)x?(\.exe)?$/.exec(path.basename(command))?.[1];
  if (!name) return;
  const why = `${name} is not Node, and does not run Node's module hooks. Run the file with node, or with onwrite run alone.`;
  writeFully(2, `onwrite: this cannot be traced: ${why}\n`);
  addNote(session, { kind: "unreachable", name: why });
}

/** A report that cannot be written does not change how the program ended. */
async function writeHtml(session: Session, flags: Flags): Promise<void> {
  const { writeReport } = await import("../commands/report/write-report.ts");
  try {
    const line = writeReport(session.json!, flags.json ?? "the trace", flags.watch.join(", "), "--html", flags.html!);
    writeFully(2, `${line}\n`);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    writeFully(2, `onwrite: ${error.message}\n`);
  }
}

/** `conclude` gives the text to print once the program has ended. */
export async function traceProgram(
  target: string,
  args: string[],
  flags: Flags,
  conclude: (results: Results) => string | Promise<string>,
): Promise<void> {
  if (flags.watch.includes("")) throw new UsageError("--watch needs a property name.");
  if (flags.when !== undefined) checkCondition(flags.when);
  if (flags.html !== undefined && flags.json !== undefined && path.resolve(flags.html) === path.resolve(flags.json))
    throw new UsageError("--html and --json need a file each.");
  const [command, commandArgs] = commandFor(target, args);
  flags.include?.forEach(warnIfNotInstalled);
  if (flags.html !== undefined)
    (await import("../commands/report/write-report.ts")).prepareReportFile("--html", flags.html);
  const session = createSession(flags);
  warnOfOtherRuntime(command, session);

  const stopRelay = startRelay(session);
  let code, signal;
  try {
    [code, signal] = await spawnProgram(command, commandArgs, session).finally(stopRelay);
    const results = readResults(session);
    if (!failedToStart(results, code)) writeFully(2, await conclude(results));
    if (flags.html !== undefined) await writeHtml(session, flags);
  } finally {
    // On Windows this fails while a process that outlives the program has a file open. The exit code matters more.
    attempt((folder) => rmSync(folder, { recursive: true, force: true }), session.folder);
  }
  process.exitCode = signal ? 128 + constants.signals[signal] : code!;
  if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
}
