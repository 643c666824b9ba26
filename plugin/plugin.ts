import type { ConfigAPI, NodePath, PluginPass, Visitor } from "@babel/core";
import type * as t from "@babel/types";
import { Context } from "./context.ts";
import { warnAboutDeadKeys } from "./diagnostics/uncompiled-keys.ts";
import { isStackOverflow, TOO_DEEP } from "./diagnostics/errors.ts";
import { refuseTrackingWithoutReads } from "./diagnostics/missing-reads.ts";
import { readOptions, type Options } from "./options.ts";
import { traceBack } from "./origin/locate.ts";
import { takeTurnAfterCompiler, waitsForCompiler } from "./react-compiler.ts";
import type { Babel, Hooks, Locate, Types } from "./types.ts";
import { visitAssignment } from "./visitors/assignment.ts";
import { visitCall } from "./visitors/call.ts";
import { visitDelete } from "./visitors/delete.ts";
import { visitPatternTarget } from "./visitors/pattern-target.ts";
import { reads } from "./visitors/reads/index.ts";
import { visitUpdate } from "./visitors/update.ts";

/** `extension` holds the visitors of `onwrite run`. They go first, while the code is as it was written. */
export type PluginHooks = Hooks & { extension?: Visitor<Context> | undefined };

export type Api = ConfigAPI & Babel & { types: Types };

// On exit, so that a write's operands are finished before it moves them, and nothing is visited twice.
const writes: Visitor<Context> = {
  AssignmentExpression: { exit: visitAssignment },
  UpdateExpression: { exit: visitUpdate },
  UnaryExpression: { exit: visitDelete },
  MemberExpression: { exit: visitPatternTarget },
  CallExpression: { exit: visitCall },
  OptionalCallExpression: { exit: visitCall },
};

function instrument(program: NodePath<t.Program>, context: Context, extension: PluginHooks["extension"]): void {
  if (context.fileExclusion && !context.hooks.onDecision) return;
  if (extension) {
    // A traversal does not visit its own root.
    const { Program: atEnd, ...below } = extension as { Program?: { exit(path: NodePath, context: Context): void } };
    program.traverse(below, context);
    atEnd?.exit(program, context);
  }
  if (context.settings.reads && !context.hooks.isDryRun) program.traverse(reads, context);
  program.traverse(writes, context);
  if (!context.runtime.isUsed) return;
  Object.assign(context.pass.file.metadata, { onwriteHasEdits: true });
  context.temporaries.declareAll();
  context.runtime.inject(program);
  // Other plugins trust the scope: the TypeScript preset deletes an import that it sees no reference to.
  if (!context.hooks.isAlone) program.scope.crawl();
}

/** Babel holds a map of its input if another compiler ran first, as under ts-jest. */
function followInputMap(api: Api, options: Options, { filename, file }: PluginPass): Locate | undefined {
  const map = (file as { inputMap?: { sourcemap: object } }).inputMap?.sourcemap;
  if (!map || !filename) return undefined;
  const pluginWith = (hooks: Hooks) => (inner: Api) => createPlugin(inner, options, hooks);
  return traceBack(api, { filename, code: file.code, map }, pluginWith).locate;
}

export function createPlugin(api: Api, options: Options, hooks: PluginHooks = {}) {
  api.assertVersion("^7.22.0 || ^8.0.0-0");
  const settings = readOptions(options);
  return {
    name: "onwrite",
    manipulateOptions: takeTurnAfterCompiler,
    visitor: {
      // A traversal of our own, before other plugins lower the syntax that we look for.
      Program(program: NodePath<t.Program>, pass: PluginPass) {
        if (waitsForCompiler(pass)) return;
        const locate = "locate" in hooks ? hooks.locate : followInputMap(api, options, pass);
        const context = new Context(api.types, settings, { ...hooks, locate }, pass, program);
        Object.assign(pass.file.metadata, { onwrite: { sites: context.sites } });
        if (!hooks.isDryRun) {
          warnAboutDeadKeys(program, context);
          if (!hooks.isExtra) refuseTrackingWithoutReads(program, context);
        }
        try {
          instrument(program, context, hooks.extension);
        } catch (error) {
          if (!isStackOverflow(error)) throw error;
          throw new Error(`onwrite: ${TOO_DEEP} Split the expression, or put // onwrite-ignore-file in the file.`, {
            cause: error,
          });
        }
        if (hooks.isAlone) program.stop();
      },
    },
  };
}
