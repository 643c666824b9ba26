#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, Option } from "commander";
import { BAD_SOURCE } from "../plugin/diagnostics/errors.ts";
import { escapeControls } from "../tracer/core/text.ts";
import { UsageError } from "./usage-error.ts";

const { version } = createRequire(import.meta.url)("../../package.json") as { version: string };

const repeatable = (flags: string, description: string) =>
  new Option(flags, description).argParser((value, earlier: string[] = []) => [...earlier, value]);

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
  onwrite run --watch balance app.ts
  onwrite report trace.json --output trace.html
  onwrite explain src/cart.ts`,
  );

program
  .command("run")
  .description("run a program and print each change of the watched properties")
  .usage("--watch <name> [options] (<file> | -- <command>) [arguments...]")
  .version(version)
  .argument("<program>", "a JavaScript or TypeScript file, or a command that starts Node")
  .argument("[arguments...]", "passed on to the program")
  .addOption(
    repeatable(
      "-w, --watch <name>",
      "a property, 'user*', '#private' or a path such as req.query; repeatable",
    ).makeOptionMandatory(),
  )
  .option("--deep", "also changes below a watched value")
  .option("--variables", "also assignments to variables and bare globals of that name")
  .option("--created", "also values that a name is born with, in literals and fields")
  .option("--when <expression>", "only changes where this holds; it sees value, oldValue, key, type, target, site")
  .option("--stack", "print the callers of each write")
  .option("--break", "pause in an attached inspector at each matching write")
  .addOption(repeatable("--include <package>", "also trace this dependency, '@scope/*' or '*'; repeatable"))
  .option("--summary", "print only the summary")
  .option("--json <file>", "also write each change to this file, as a line of JSON")
  .option("--html <file>", "also write the trace as one page")
  .passThroughOptions()
  .addHelpText(
    "after",
    `
Examples:
  onwrite run --watch balance app.ts --port 8080
  onwrite run --watch balance --when 'value < 0' --stack app.ts
  onwrite run --watch 'user*' --watch '#state' -- npm test
  onwrite run --watch req.query --deep server.js
  onwrite run --watch total --html trace.html -- vite
  onwrite run --watch pos --include acorn --summary parse.js
  onwrite run --watch balance --break -- node --inspect-brk app.ts`,
  )
  .action(async (target: string, args: string[], flags) =>
    (await import("./tracing/trace-program.ts")).run(target, args, flags),
  );

program
  .command("report")
  .description("turn a --json trace into one page")
  .version(version)
  .argument("<trace>", "a file that onwrite run --json wrote")
  .requiredOption("-o, --output <file>", "the page to write")
  .addHelpText(
    "after",
    `
Run it in the folder where the trace was made, so that the page can show the source.

Examples:
  onwrite report trace.json --output trace.html`,
  )
  .action(async (trace: string, flags) => (await import("./commands/report/write-report.ts")).report(trace, flags));

program
  .command("explain")
  .description("show what the plugin does with a file, and why")
  .version(version)
  .argument("<file>", "a JavaScript or TypeScript file")
  .addOption(repeatable("-w, --watch <name>", 'use these names as the "properties" option; repeatable'))
  .addHelpText(
    "after",
    `
The plugin's options come from ONWRITE_OPTIONS, or else from the project's Babel config.

Examples:
  onwrite explain src/cart.ts
  onwrite explain --watch total --watch '#items' src/cart.ts`,
  )
  .action(async (file: string, flags) => (await import("./commands/explain/explain.ts")).explain(file, flags));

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
