import { spawn } from "node:child_process";
import { closeSync, existsSync, mkdtempSync, openSync, readSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { constants, tmpdir } from "node:os";
import path from "node:path";
import { isatty } from "node:tty";
import { fileURLToPath } from "node:url";
import { EXTENSIONS } from "../integrations/node/typescript.ts";
import { checkCondition } from "./check-condition.ts";
import { SESSION_VARIABLE, spoolFile, stderrIdentity, type Session } from "./session.ts";
import { summarise } from "./summary.ts";
import { hasColour, writeFully } from "./terminal.ts";
import { UsageError } from "./usage-error.ts";

interface Flags {
  watch: string[];
  include?: string[];
  when?: string;
  json?: string;
  stack?: boolean;
  break?: boolean;
  summary?: boolean;
}

const SIGNALS = ["SIGINT", "SIGQUIT", "SIGTERM", "SIGHUP", "SIGUSR2"] as const;
const RELAY_INTERVAL_MS = 20;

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
  for (let folder = process.cwd(); ; folder = path.dirname(folder)) {
    // pnpm keeps what dependencies depend on in a folder of its own.
    if (["", ".pnpm/node_modules"].some((store) => existsSync(path.join(folder, "node_modules", store, name)))) return;
    if (folder === path.dirname(folder)) break;
  }
  console.error(`onwrite: --include ${name}: no such package is installed here.`);
}

/** Empties the `--json` file, unless that would destroy something other than an earlier trace. */
function startJson(file: string): string {
  const start = Buffer.alloc(11);
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (stats?.isFile() && stats.size) {
      const descriptor = openSync(file, "r");
      readSync(descriptor, start);
      closeSync(descriptor);
      if (start.toString() !== '{"version":') throw new Error("it exists and is not a trace");
    }
    writeFileSync(file, "");
  } catch (error) {
    throw new UsageError(`cannot write --json ${file}: ${(error as Error).message}`);
  }
  return path.resolve(file);
}

/** Returns the function that copies what is new in the spool to stderr. */
function openRelay(session: Session): () => void {
  const spool = openSync(spoolFile(session), "a+");
  const buffer = Buffer.alloc(1 << 16);
  let position = 0;
  return () => {
    for (let length; (length = readSync(spool, buffer, 0, buffer.length, position)); position += length) {
      writeFully(2, buffer.subarray(0, length));
    }
  };
}

function start(command: string, args: string[], session: Session): Promise<[number | null, NodeJS.Signals | null]> {
  // Not `--import`, which makes Node start a CommonJS entry in another way, and comes after other tools' `--require`.
  const agent = `--require ${JSON.stringify(fileURLToPath(new URL("./agent/preload.cjs", import.meta.url)))}`;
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

export async function run(target: string, args: string[], flags: Flags): Promise<void> {
  if (flags.watch.includes("")) throw new UsageError("--watch needs a property name.");
  if (flags.when !== undefined) checkCondition(flags.when);
  const [command, commandArgs] = commandFor(target, args);
  flags.include?.forEach(checkDependency);
  const session: Session = {
    json: flags.json === undefined ? undefined : startJson(flags.json),
    folder: mkdtempSync(path.join(tmpdir(), "onwrite-")),
    root: process.cwd(),
    watch: flags.watch,
    include: flags.include ?? [],
    when: flags.when,
    hasStack: !!flags.stack,
    hasBreak: !!flags.break,
    isQuiet: !!flags.summary,
    hasColour: hasColour(2),
    stderr: stderrIdentity(),
  };

  const relay = openRelay(session);
  const timer = setInterval(relay, RELAY_INTERVAL_MS);
  let code, signal;
  try {
    [code, signal] = await start(command, commandArgs, session);
    relay();
    writeFully(2, summarise(session, code !== 0));
  } finally {
    clearInterval(timer);
    rmSync(session.folder, { recursive: true, force: true });
  }
  process.exitCode = signal ? 128 + constants.signals[signal] : code!;
  if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
}
