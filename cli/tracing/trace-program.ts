import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { constants, tmpdir } from "node:os";
import path from "node:path";
import { isatty } from "node:tty";
import { fileURLToPath } from "node:url";
import { EXTENSIONS } from "../../integrations/node/typescript.ts";
import { checkCondition } from "./check-condition.ts";
import { addNote } from "../../tracer/protocol/notes.ts";
import { claimFile } from "../output-file.ts";
import { startRelay } from "./relay.ts";
import { SESSION_VARIABLE, stderrIdentity, type Session } from "../../tracer/protocol/session.ts";
import { summarise } from "../commands/run/summary.ts";
import { hasColour, writeFully } from "../../tracer/protocol/terminal.ts";
import { TRACE_START } from "../../tracer/protocol/trace-file.ts";
import { UsageError } from "../usage-error.ts";

interface Flags {
  watch: string[];
  include?: string[];
  when?: string;
  json?: string;
  html?: string;
  deep?: boolean;
  variables?: boolean;
  created?: boolean;
  stack?: boolean;
  break?: boolean;
  summary?: boolean;
}

const SIGNALS = ["SIGINT", "SIGQUIT", "SIGTERM", "SIGHUP", "SIGUSR2"] as const;

function commandFor(target: string, args: string[]): [string, string[]] {
  const isCommand =
    process.argv[process.argv.length - args.length - 2] === "--" && !EXTENSIONS.includes(path.extname(target));
  if (isCommand) return [target, args];
  try {
    // As `node` does, this takes a folder or a name without its extension.
    createRequire(import.meta.url).resolve(path.resolve(target));
  } catch {
    if (existsSync(target)) throw new UsageError(`${target} is a folder with no main file.`);
    const hint = path.extname(target) ? "" : " To run a command, put -- before it.";
    throw new UsageError(`cannot find the file ${target}.${hint}`);
  }
  return [process.execPath, [path.resolve(target), ...args]];
}

function checkDependency(name: string): void {
  if (name.includes("*")) return;
  for (let folder = process.cwd(); ; folder = path.dirname(folder)) {
    // pnpm keeps what dependencies depend on in a folder of its own.
    if (["", ".pnpm/node_modules"].some((store) => existsSync(path.join(folder, "node_modules", store, name)))) return;
    if (folder === path.dirname(folder)) break;
  }
  console.error(`onwrite: --include ${name}: no such package is installed here.`);
}

function start(command: string, args: string[], session: Session): Promise<[number | null, NodeJS.Signals | null]> {
  // Not `--import`, which makes Node start a CommonJS entry in another way, and comes after other tools' `--require`.
  const agent = `--require ${JSON.stringify(fileURLToPath(new URL("../../tracer/preload.cjs", import.meta.url)))}`;
  const child = spawn(command, args, {
    stdio: "inherit",
    // On Windows, commands such as npm are batch files.
    shell: process.platform === "win32" && command !== process.execPath,
    env: {
      ...process.env,
      NODE_OPTIONS: `${agent} ${process.env.NODE_OPTIONS ?? ""}`.trim(),
      [SESSION_VARIABLE]: JSON.stringify(session),
    },
  });
  for (const signal of SIGNALS) {
    // A terminal sends these to the program itself, and a second one would count as a second Ctrl-C.
    const comesFromKeyboard = (signal === "SIGINT" || signal === "SIGQUIT") && [0, 1, 2].some(isatty);
    process.on(signal, () => comesFromKeyboard || child.kill(signal));
  }
  return new Promise((resolve, reject) => {
    child.on("exit", (code, signal) => resolve([code, signal]));
    child.on("error", ({ code, message }: NodeJS.ErrnoException) =>
      reject(
        code === "ENOENT"
          ? new UsageError(`cannot find the command ${command}.`, 127)
          : new UsageError(`cannot run ${command}: ${message}`, 126),
      ),
    );
  });
}

function createSession(flags: Flags): Session {
  const json = flags.json === undefined ? undefined : claimFile("--json", flags.json, TRACE_START, "trace");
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
    stderr: stderrIdentity(),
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
    writeFully(
      2,
      `${writeReport(session.json!, flags.json ?? "the trace", flags.watch.join(", "), "--html", flags.html!)}\n`,
    );
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    writeFully(2, `onwrite: ${error.message}\n`);
  }
}

export async function run(target: string, args: string[], flags: Flags): Promise<void> {
  if (flags.watch.includes("")) throw new UsageError("--watch needs a property name.");
  if (flags.when !== undefined) checkCondition(flags.when);
  if (flags.html !== undefined && flags.json !== undefined && path.resolve(flags.html) === path.resolve(flags.json))
    throw new UsageError("--html and --json need a file each.");
  const [command, commandArgs] = commandFor(target, args);
  flags.include?.forEach(checkDependency);
  if (flags.html !== undefined) (await import("../commands/report/write-report.ts")).claimReport("--html", flags.html);
  const session = createSession(flags);
  warnOfOtherRuntime(command, session);

  const stopRelay = startRelay(session);
  let code, signal;
  try {
    [code, signal] = await start(command, commandArgs, session).finally(stopRelay);
    // A shell or npm turns Ctrl-C into an exit code.
    writeFully(2, await summarise(session, !!code && code < 128));
    if (flags.html !== undefined) await writeHtml(session, flags);
  } finally {
    rmSync(session.folder, { recursive: true, force: true });
  }
  process.exitCode = signal ? 128 + constants.signals[signal] : code!;
  if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
}
