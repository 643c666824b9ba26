import type { Command } from "commander";
import { INCLUDE_MORE, OPTIONS, takesProgram, type Flags } from "../../tracing/flags.ts";

const FLAGS = [OPTIONS.when, OPTIONS.stack, INCLUDE_MORE, OPTIONS.json, OPTIONS.html];

/**
 * Commander stops parsing flags at the first argument, which here is the name. In `why x --stack app.ts`, our flags go
 * on after it. So this parses them, and returns the words that are left.
 */
function programAfterFlags(command: Command, words: string[]): [string, ...string[]] {
  const { operands, unknown } = command.parseOptions(words);
  if (unknown[0] === "-h" || unknown[0] === "--help") command.help();
  if (unknown.length) command.error(`error: unknown option '${unknown[0]}'`);
  if (!operands.length) command.error("error: missing required argument 'program'");
  return operands as [string, ...string[]];
}

export const defineWhy = (program: Command): Command =>
  takesProgram(program.command("why").argument("<name>", "a variable, a property, or a path such as req.query"), FLAGS)
    .description("find what changes a value, wherever that happens")
    .usage("<name> [options] (<file> | -- <command>) [arguments...]")
    .addHelpText(
      "after",
      `
Examples:
  onwrite why scores app.ts
  onwrite why booking.start app.ts --port 8080
  onwrite why process.env.TZ -- npm test
  onwrite why balance --when 'value < 0' --stack app.ts`,
    )
    .action(async (name: string, first: string, rest: string[], _: unknown, command: Command) => {
      const words = programAfterFlags(command, [first, ...rest]);
      const { traceProgram } = await import("../../tracing/trace-program.ts");
      const { answer } = await import("./answer.ts");
      const { followNews } = await import("./news.ts");
      const flags = { ...command.opts<Flags>(), watch: [name] };
      await traceProgram("why", words, flags, (results) => ({ text: answer(name, results) }), followNews());
    });
