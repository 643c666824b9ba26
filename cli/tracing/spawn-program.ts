// Starts the user's program with the tracer preloaded. Its stdio, arguments and signals pass through.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { isatty } from "node:tty";
import { fileURLToPath } from "node:url";
import spawn from "cross-spawn";
import { EXTENSIONS } from "../../integrations/node/typescript/choose-compiler.ts";
import { SESSION_VARIABLE, type Session } from "../../tracer/protocol/session.ts";
import { UsageError } from "../usage-error.ts";

const SIGNALS = ["SIGINT", "SIGQUIT", "SIGTERM", "SIGHUP", "SIGUSR2"] as const;

/** `target` is a command if `--` stands before it, and otherwise a file to run with Node. */
export function commandFor(target: string, args: string[]): [string, string[]] {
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

/** Resolves to the exit code, or the signal that ended the program. */
export function spawnProgram(
  command: string,
  args: string[],
  session: Session,
): Promise<[number | null, NodeJS.Signals | null]> {
  // Not `--import`, which makes Node start a CommonJS entry in another way, and comes after other tools' `--require`.
  const preload = `--require ${JSON.stringify(fileURLToPath(new URL("../../tracer/preload.cjs", import.meta.url)))}`;
  // Under Plug'n'Play our files are inside a zip archive, which Node can read only once Yarn's hook has loaded.
  const yarn = process.versions.pnp && `--require ${JSON.stringify(createRequire(import.meta.url).resolve("pnpapi"))}`;
  // On Windows, npm and npx are batch files, which need a shell and arguments quoted for it. cross-spawn does both.
  const child = spawn(command, args, {
    stdio: "inherit",
    env: {
      ...process.env,
      NODE_OPTIONS: [yarn, preload, process.env.NODE_OPTIONS].filter(Boolean).join(" "),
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
