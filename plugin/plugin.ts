import type { ConfigAPI, NodePath, PluginPass, Visitor } from "@babel/core";
import type * as t from "@babel/types";
import { Context, type Hooks, type Types } from "./context.ts";
import { fileExclusion } from "./exclusions.ts";
import { readOptions, type Options } from "./options.ts";
import { warnAboutDeadKeys } from "./dead-keys.ts";
import { visitAssignment } from "./visitors/assignment.ts";
import { visitCall } from "./visitors/call.ts";
import { visitDelete } from "./visitors/delete.ts";
import { visitPatternTarget } from "./visitors/pattern-target.ts";
import { visitUpdate } from "./visitors/update.ts";

// On exit, so that a write's operands are finished before it moves them, and nothing is visited twice.
const writes: Visitor<Context> = {
  AssignmentExpression: { exit: visitAssignment },
  UpdateExpression: { exit: visitUpdate },
  UnaryExpression: { exit: visitDelete },
  MemberExpression: { exit: visitPatternTarget },
  CallExpression: { exit: visitCall },
  OptionalCallExpression: { exit: visitCall },
};

function instrument(program: NodePath<t.Program>, context: Context): void {
  if (context.fileExclusion && !context.hooks.onDecision) return;
  program.traverse(writes, context);
  if (!context.sites.length) return;
  context.temporaries.declareAll();
  context.runtime.inject(program);
  // Other plugins trust the scope: the TypeScript preset deletes an import that it sees no reference to.
  program.scope.crawl();
}

export function createPlugin(api: ConfigAPI & { types: Types }, options: Options, hooks: Hooks = {}) {
  api.assertVersion("^7.22.0 || ^8.0.0-0");
  const settings = readOptions(options);
  return {
    name: "onwrite",
    visitor: {
      // A traversal of our own, before other plugins lower the syntax that we look for.
      Program(program: NodePath<t.Program>, pass: PluginPass) {
        const context = new Context(api.types, settings, hooks, pass, program, fileExclusion(program, pass));
        Object.assign(pass.file.metadata, { onwrite: { sites: context.sites } });
        warnAboutDeadKeys(program, context);
        try {
          instrument(program, context);
        } catch (error) {
          if (!isStackOverflow(error)) throw error;
          throw new Error(`onwrite: ${TOO_DEEP} Split the expression, or put // onwrite-ignore-file in the file.`, {
            cause: error,
          });
        }
      },
    },
  };
}

export const TOO_DEEP = "the code is nested too deeply to compile.";

export const isStackOverflow = (error: unknown): boolean =>
  error instanceof Error && /call stack size|too much recursion/i.test(error.message);
