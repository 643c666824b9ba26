import type { Command } from "commander";
import { OPTIONS, takesProgram, type Flags } from "../../tracing/flags.ts";

export const defineRun = (program: Command): Command =>
  takesProgram(program.command("run"), Object.values(OPTIONS))
    .description("run a program and print each change of the watched properties")
    .usage("--watch <name> [options] (<file> | -- <command>) [arguments...]")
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
    .action(async (target: string, args: string[], flags: Flags) => {
      const { traceProgram } = await import("../../tracing/trace-program.ts");
      const { summarise } = await import("./summary.ts");
      await traceProgram("run", [target, ...args], flags, (results) => ({ text: summarise(results) }));
    });
