import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import type { Context } from "../context.ts";

/**
 * `(…parameters) => result`, or a `function` in an ES5 file. `result` holds none of the user's code.
 * `needsArrow` says that it uses `this` or `super`.
 */
export function closure(context: Context, parameters: t.Identifier[], result: t.Expression, needsArrow = false) {
  const { t } = context;
  const node =
    needsArrow || context.mayUseEs2015
      ? t.arrowFunctionExpression(parameters, result)
      : t.functionExpression(null, parameters, t.blockStatement([t.returnStatement(result)]));
  node.extra = { isOwnClosure: true };
  return node;
}

export const isInOwnClosure = (path: NodePath): boolean => !!path.find(({ node }) => !!node.extra?.isOwnClosure);
