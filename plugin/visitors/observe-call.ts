import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { exclusion } from "../analysis/exclusions.ts";
import { calledExport } from "../analysis/runtime-exports.ts";
import type { Context } from "../context.ts";

/**
 *     observe(cart, "total", f)   →   _observeKey(cart, "total", f)
 *
 * A bundler cannot tell that a call has no options, so it would keep the code of them all, `deep` included.
 */
export function visitObserveCall(path: NodePath<t.CallExpression>, context: Context): void {
  const { callee, arguments: args } = path.node;
  if (!context.integration.isBundled || args.length !== 3 || callee.type !== "Identifier") return;
  const hasKey = args[1]!.type === "StringLiteral" || args[1]!.type === "ArrayExpression";
  if (!hasKey || args.some(({ type }) => type === "SpreadElement") || calledExport(path) !== "observe") return;
  if (context.fileExclusion || exclusion(path) || context.runtime.chooseFormat().format !== "import") return;
  path.node.callee = Object.assign(context.runtime.get("observeKey"), { loc: callee.loc });
}
