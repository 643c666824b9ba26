#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command } from "commander";
import { BAD_SOURCE } from "../plugin/diagnostics/errors.ts";
import { escapeControls } from "../tracer/core/text.ts";
import { defineAudit } from "./commands/audit/command.ts";
import { defineExplain } from "./commands/explain/command.ts";
import { defineReport } from "./commands/report/command.ts";
import { defineRun } from "./commands/run/command.ts";
import { defineWhy } from "./commands/why/command.ts";
import { UsageError } from "./usage-error.ts";

const { version } = createRequire(import.meta.url)("../../package.json") as { version: string };

const program = new Command("onwrite")
  .description("Find out which line changed a value.")
  .version(version)
  .enablePositionalOptions()
  .configureOutput({
    outputError: (message, write) => write(message.replace(/^error:/, "onwrite:").replace("\n(", " (")),
  })
  .addHelpText(
    "after",
    `
Examples:
  onwrite why scores app.ts
  onwrite audit -- npm test
  onwrite run --watch balance app.ts
  onwrite report trace.json --output trace.html
  onwrite explain src/cart.ts`,
  );

// Each imports its action only when it runs, so that no command waits for another's dependencies to load.
for (const define of [defineWhy, defineAudit, defineRun, defineReport, defineExplain]) define(program).version(version);

// `onwrite explain big.js | head` closes the pipe early.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

try {
  await program.parseAsync();
} catch (error) {
  const { message, code } = error as Error & { code?: string };
  if (!(error instanceof UsageError || code === BAD_SOURCE || message.startsWith("onwrite: "))) throw error;
  console.error(`onwrite: ${escapeControls(message.replace(/^onwrite: /, ""))}`);
  process.exitCode = error instanceof UsageError ? error.exitCode : 1;
}
