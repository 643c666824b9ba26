import path from "node:path";
import type { Command } from "commander";

export const defineReport = (program: Command): Command =>
  program
    .command("report")
    .description("turn a --json trace into one page")
    .argument("<trace>", "a file that onwrite run --json wrote")
    .requiredOption("-o, --output <file>", "the page to write")
    .addHelpText(
      "after",
      `
Run it in the folder where the trace was made, so that the page can show the source.

Examples:
  onwrite report trace.json --output trace.html`,
    )
    .action(async (trace: string, { output }: { output: string }) => {
      const { writeReport } = await import("./write-report.ts");
      console.error(writeReport(trace, trace, path.basename(trace), "--output", output));
    });
