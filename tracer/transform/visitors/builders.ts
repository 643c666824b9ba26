import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { exclusion } from "../../../plugin/analysis/exclusions.ts";
import { readExclusion } from "../../../plugin/analysis/read-exclusions.ts";
import type { Context } from "../../../plugin/context.ts";
import { TRACER_GLOBAL } from "../../core/query.ts";

/** Which names the visitors look for. */
export interface WatchedNames {
  /** A property on a watched path. */
  isStep(name: string): boolean;
  /** A variable that starts a path. */
  isRoot(name: string): boolean;
  /** Under `--variables`; `isGlobal` if the file does not declare it. */
  isVariable(name: string, isGlobal: boolean): boolean;
  /** Under `--created`. */
  isCreated: ((name: string) => boolean) | undefined;
}

/** Builds `__onwriteTrace.method(…)`. The methods are the `api` in core/tracer.ts. */
export function callTracer({ t, runtime }: Context, method: string, args: t.Expression[]): t.CallExpression {
  // In a page, the runtime's module also starts the tracer. Asking for any of its exports adds the import.
  runtime.get("listening");
  return t.callExpression(t.memberExpression(t.identifier(TRACER_GLOBAL), t.identifier(method)), args);
}

export const mayEdit = (context: Context, path: NodePath): boolean =>
  !!path.node.loc && !context.integration.isDryRun && !exclusion(path) && !readExclusion(path, context.pass.file.code);

/** The site of a definition or of a variable's assignment, if it is the user's own. */
export const siteOf = (context: Context, path: NodePath, key: string | null, target: t.Node, anchor = target) =>
  context.accept(path, { visitor: path.type, kind: "assignment", key, target, anchor, reason: undefined });

/** `() => name` */
export const variableReader = ({ t }: Context, name: string): t.Expression =>
  t.arrowFunctionExpression([], t.identifier(name));
