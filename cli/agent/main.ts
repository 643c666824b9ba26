// Preloaded into every process and worker below `onwrite run`.
import { existsSync, rmSync } from "node:fs";
import path from "node:path";
import { isMainThread } from "node:worker_threads";
import { optionsFromEnvironment } from "../../integrations/node/environment.ts";
import { install } from "../../integrations/node/install.ts";
import { BAD_SOURCE } from "../../plugin/errors.ts";
import { SESSION_VARIABLE, type Session } from "../session.ts";
import { escapeControls, writeFully } from "../terminal.ts";
import { traceJest } from "./jest.ts";
import { createLoader, recipeUrl } from "./loader.ts";
import { createReporter } from "./report.ts";
import { watch } from "./watch.ts";

const session = JSON.parse(process.env[SESSION_VARIABLE] ?? "null") as Session | null;

if (session && existsSync(session.folder)) {
  const hasOwnLoader = [...process.execArgv, process.env.NODE_OPTIONS].join().includes("babel-plugin-onwrite/register");
  const data = { ...session, own: hasOwnLoader ? optionsFromEnvironment() : undefined };
  install(createLoader(data), { url: recipeUrl, data });
  watch(session.watch, createReporter(session));
  traceJest(session);

  process.on("uncaughtExceptionMonitor", (error: NodeJS.ErrnoException) => {
    if (error?.code !== BAD_SOURCE || !isMainThread || process.listenerCount("uncaughtException")) return;
    writeFully(2, `onwrite: ${escapeControls(error.message)}\n`);
    // With no files on record, the command adds no word about names that never changed.
    rmSync(path.join(session.folder, "files"), { force: true });
    process.exit(1);
  });
}
