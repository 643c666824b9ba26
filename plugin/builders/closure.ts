import type * as t from "@babel/types";
import type { Context } from "../context.ts";

/** `(…parameters) => result`, or a `function` in an ES5 file. `needsArrow` says that `result` uses `this` or `super`. */
export function closure(context: Context, parameters: t.Identifier[], result: t.Expression, needsArrow = false) {
  const { t } = context;
  return needsArrow || context.mayUseEs2015
    ? t.arrowFunctionExpression(parameters, result)
    : t.functionExpression(null, parameters, t.blockStatement([t.returnStatement(result)]));
}
