import { Option, type Command } from "commander";
import { INCLUDE_MORE, takesProgram, type Flags } from "../../tracing/flags.ts";

const FLAGS = [
  new Option("--fail", "exit with code 1 if there is a finding, or if nothing could be traced"),
  INCLUDE_MORE,
  new Option("--json <file>", "also write each finding's changes to this file, as lines of JSON"),
  new Option("--html <file>", "also write the findings as one page"),
];

export const defineAudit = (program: Command): Command =>
  takesProgram(program.command("audit"), FLAGS)
    .description("list the changes that are usually mistakes")
    .usage("[options] (<file> | -- <command>) [arguments...]")
    .addHelpText(
      "after",
      `
To accept a finding, put // onwrite-ignore at the end of your line, or above it.

Examples:
  onwrite audit app.ts
  onwrite audit --fail -- npm test`,
    )
    .action(async (target: string, args: string[], flags: Flags & { fail?: boolean }) => {
      const { traceProgram } = await import("../../tracing/trace-program.ts");
      const { listFindings } = await import("./list.ts");
      await traceProgram("audit", [target, ...args], flags, (results) => listFindings(results, !!flags.fail));
    });
