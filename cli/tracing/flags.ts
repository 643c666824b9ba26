// The arguments and flags of the commands that trace a program. Each command picks the flags that make sense for it.
import { Option, type Command } from "commander";
import { repeatable } from "../repeatable-option.ts";

export interface Flags {
  watch?: string[];
  deep?: boolean;
  variables?: boolean;
  created?: boolean;
  when?: string;
  stack?: boolean;
  break?: boolean;
  include?: string[];
  summary?: boolean;
  json?: string;
  html?: string;
}

export const OPTIONS: Record<keyof Flags, Option> = {
  watch: repeatable(
    "-w, --watch <name>",
    "a property, 'user*', '#private' or a path such as req.query; repeatable",
  ).makeOptionMandatory(),
  deep: new Option("--deep", "also changes below a watched value"),
  variables: new Option("--variables", "also assignments to variables and bare globals of that name"),
  created: new Option("--created", "also values that a name is born with, in literals and fields"),
  when: new Option(
    "--when <expression>",
    "only changes where this holds; it sees value, oldValue, key, type, target, site",
  ),
  stack: new Option("--stack", "print the callers of each write"),
  break: new Option("--break", "pause in an attached inspector at each matching write"),
  include: repeatable("--include <package>", "also trace this dependency, '@scope/*' or '*'; repeatable"),
  summary: new Option("--summary", "print only the summary"),
  json: new Option("--json <file>", "also write each change to this file, as a line of JSON"),
  html: new Option("--html <file>", "also write the trace as one page"),
};

/** `why` and `audit` trace every dependency already, apart from tools and very large files. */
export const INCLUDE_MORE = repeatable("--include <package>", "also trace this package if it is a tool, or very large");

/** Makes `command` take these flags, and then a file or `-- command` whose own flags are left alone. */
export function takesProgram(command: Command, options: Option[]): Command {
  for (const option of options) command.addOption(option);
  return command
    .argument("<program>", "a JavaScript or TypeScript file, or a command that starts Node")
    .argument("[arguments...]", "passed on to the program")
    .passThroughOptions();
}
