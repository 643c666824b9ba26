// What every tracing command does: check the flags, run the program under the tracer, print a conclusion and end as the
// program did. A command adds only its flags and its `conclude`.
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { constants, tmpdir } from "node:os";
import path from "node:path";
import { isatty } from "node:tty";
import { relativeName } from "../../files/paths.ts";
import { babelVersion } from "../../integrations/babel.ts";
import { attempt } from "../../runtime/state/values.ts";
import { isTestFile } from "../../tracer/core/text.ts";
import { addNote } from "../../tracer/protocol/notes.ts";
import { streamIdentity, type Session } from "../../tracer/protocol/session.ts";
import { hasColour, writeFully } from "../../tracer/protocol/terminal.ts";
import { TRACE_START, traceLine, type TraceLine } from "../../tracer/protocol/trace-file.ts";
import { prepareOutputFile } from "../output-file.ts";
import { UsageError } from "../usage-error.ts";
import { checkCondition } from "./check-condition.ts";
import type { Flags } from "./flags.ts";
import { startRelay } from "./relay.ts";
import { failedToStart, failureOf, readResults, type Results } from "./results.ts";
import { commandFor, spawnProgram } from "./spawn-program.ts";
import { findToolPackages } from "./tool-packages.ts";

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

function createSession(command: Session["command"], flags: Flags): Session {
  const { include = [] } = flags;
  const [isRun, isWhy] = [command === "run", command === "why"];
  return {
    command,
    folder: mkdtempSync(path.join(tmpdir(), "onwrite-")),
    json: undefined,
    root: process.cwd(),
    watch: flags.watch ?? [],
    include: isRun ? include : ["*", ...include],
    toolPackages: isRun ? [] : findToolPackages(process.cwd()),
    when: flags.when,
    isDeep: isWhy || !!flags.deep,
    hasVariables: isWhy || !!flags.variables,
    hasCreated: isWhy || !!flags.created,
    hasStack: !!flags.stack,
    hasBreak: !!flags.break,
    isQuiet: !isRun || !!flags.summary,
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

/** A dependency is compiled when it is first loaded. If a test loads it, that can make the test time out. */
function warnOfTimeouts({ session, notes }: Results): void {
  const hasTests = notes("tracedFile").some((file) => isTestFile(relativeName(session.root, file)));
  if (hasTests && notes("compiled").length)
    writeFully(2, "This run had files to compile, which is slow only once. If a test timed out, run it again.\n");
}

/** A report that cannot be written does not change how the program ended. */
async function writeHtml(trace: string, title: string, flags: Flags): Promise<void> {
  const { writeReport } = await import("../commands/report/write-report.ts");
  try {
    writeFully(2, `${writeReport(trace, flags.json ?? "the trace", title, "--html", flags.html!)}\n`);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    writeFully(2, `onwrite: ${error.message}\n`);
  }
}

export interface Conclusion {
  /** What to print. */
  text: string;
  /** For `audit`, which has to see all changes before it knows which to save. */
  findings?: TraceLine[];
  /** Turns the program's exit code 0 into 1. */
  hasFailed?: boolean;
}

/**
 * `program` is a file or a command, and its arguments. `conclude` is called once it has ended. `news` is called now and
 * then while it runs, and gives what to print.
 */
export async function traceProgram(
  name: Session["command"],
  [target, ...args]: [string, ...string[]],
  flags: Flags,
  conclude: (results: Results) => Conclusion | Promise<Conclusion>,
  news?: (results: Results) => string,
): Promise<void> {
  if (flags.watch?.includes("")) throw new UsageError(`${name === "run" ? "--watch" : name} needs a property name.`);
  // Without Babel, fail here and not inside the program.
  babelVersion();
  if (flags.when !== undefined) checkCondition(flags.when);
  if (flags.html !== undefined && flags.json !== undefined && path.resolve(flags.html) === path.resolve(flags.json))
    throw new UsageError("--html and --json need a file each.");
  const [command, commandArgs] = commandFor(target, args);
  flags.include?.forEach(warnIfNotInstalled);
  if (flags.html !== undefined)
    (await import("../commands/report/write-report.ts")).prepareReportFile("--html", flags.html);
  let trace = flags.json === undefined ? undefined : prepareOutputFile("--json", flags.json, TRACE_START, "trace");
  const session = createSession(name, flags);
  if (flags.html !== undefined && !trace) writeFileSync((trace = path.join(session.folder, "trace")), "");
  if (name !== "audit") session.json = trace;
  warnOfOtherRuntime(command, session);

  const program = command === target ? ["--", target, ...args] : [target, ...args];
  const stopRelay = startRelay(session, news && (() => news(readResults(session, program))));
  let code, signal;
  try {
    [code, signal] = await spawnProgram(command, commandArgs, session).finally(stopRelay);
    const results = readResults(session, program, failureOf(code, signal));
    if (!failedToStart(results, code)) {
      const { text, findings, hasFailed } = await conclude(results);
      writeFully(2, text);
      if (code && name !== "run") warnOfTimeouts(results);
      if (trace && findings) writeFileSync(trace, findings.map(traceLine).join(""));
      if (hasFailed) code ||= 1;
    }
    if (flags.html !== undefined) await writeHtml(trace!, session.watch.join(", ") || name, flags);
  } finally {
    // On Windows this fails while a process that outlives the program has a file open. The exit code matters more.
    attempt((folder) => rmSync(folder, { recursive: true, force: true }), session.folder);
  }
  process.exitCode = signal ? 128 + constants.signals[signal] : code!;
  if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
}
