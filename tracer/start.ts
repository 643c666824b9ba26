// Starts the tracer in one process or worker below the command. preload.cts loads it before the program.
import { subscribe } from "node:diagnostics_channel";
import { existsSync } from "node:fs";
import { types } from "node:util";
import { isMainThread } from "node:worker_threads";
import { optionsFromEnvironment } from "../integrations/node/register-loader.ts";
import { install } from "../integrations/node/install.ts";
import { BAD_SOURCE } from "../plugin/diagnostics/errors.ts";
import { shared } from "../runtime/state/shared.ts";
import { escapeControls } from "./core/text.ts";
import { startTracer } from "./core/tracer.ts";
import { createLoader, loaderUrl, type LoaderSettings } from "./hosts/loader.ts";
import { followTestRunners } from "./hosts/test-runners.ts";
import { VITE_HOOK } from "./hosts/vite-patch.ts";
import { Output } from "./node/output.ts";
import { currentRealm } from "./node/realms.ts";
import { programFrames } from "./node/stack.ts";
import { conditionIn } from "./protocol/condition.ts";
import { addNote } from "./protocol/notes.ts";
import { SESSION_VARIABLE, type Session } from "./protocol/session.ts";
import { writeFully } from "./protocol/terminal.ts";
import { isLauncher } from "./transform/file-filter.ts";

function start(session: Session): void {
  const usesRegister = [...process.execArgv, process.env.NODE_OPTIONS].join().includes("babel-plugin-onwrite/register");
  const settings: LoaderSettings = {
    ...session,
    registerOptions: usesRegister ? optionsFromEnvironment() : undefined,
    isInLauncher: isLauncher(process.argv[1] ?? ""),
  };
  const output = new Output(session);
  install(createLoader(settings), { url: loaderUrl, data: settings });

  shared.isProxy = types.isProxy;
  const tracer = startTracer(session, {
    realm: currentRealm,
    condition: session.when === undefined ? undefined : conditionIn(currentRealm, session.when),
    testName: () => testName(),
    frames: programFrames,
    report: (countKey, describe, frames) => output.report(countKey, describe, frames),
    note: (note) => addNote(session, note),
  });
  const testName = followTestRunners({ settings, tracer });

  const addToVite = async (config: object, command: string, isPreview: unknown) =>
    (await import("./hosts/vite-plugins.ts")).withTracing(session, output, config, command, isPreview);
  Object.defineProperty(globalThis, VITE_HOOK, { value: addToVite });

  if (session.command === "why") {
    for (const channel of ["tracing:net.server.listen:asyncStart", "net.server.socket"])
      subscribe(channel, () => addNote(session, { kind: "listening", name: "" }));
  }

  process.on("exit", () => {
    tracer.finish();
    output.flush();
  });
  // For a syntax error that our parser finds, Node would print a stack of our own files. One line says it better.
  process.on("uncaughtExceptionMonitor", (error: NodeJS.ErrnoException) => {
    if (error?.code !== BAD_SOURCE || !isMainThread || process.listenerCount("uncaughtException")) return;
    writeFully(2, `onwrite: ${escapeControls(error.message)}\n`);
    addNote(session, { kind: "syntaxError", name: "" });
    process.exit(1);
  });
}

const session = JSON.parse(process.env[SESSION_VARIABLE] ?? "null") as Session | null;
// A daemon that outlives the command still passes the variable on to its children. The folder is gone by then.
if (session && existsSync(session.folder)) start(session);
