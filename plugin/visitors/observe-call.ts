import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { exclusion } from "../analysis/exclusions.ts";
import { calledExport } from "../analysis/runtime-exports.ts";
import type { Context } from "../context.ts";
import type { NodeVisitor } from "../types.ts";

export const observeCall: NodeVisitor<t.CallExpression, true> = {
  find({ node: { callee, arguments: args } }, { importsRuntime }) {
    if (!importsRuntime || callee.type !== "Identifier" || args.length !== 3) return undefined;
    const hasKey = args[1]!.type === "StringLiteral" || args[1]!.type === "ArrayExpression";
    return (hasKey && !args.some(({ type }) => type === "SpreadElement")) || undefined;
  },
  rewrite,
};

/**
 *     observe(cart, "total", f)   →   _observeKey(cart, "total", f)
 *
 * A bundler cannot tell that a call has no options, so it would keep the code of them all, `deep` included.
 */
function rewrite(path: NodePath<t.CallExpression>, context: Context): void {
  if (!context.integration.isBundled || context.turn === "first" || calledExport(path) !== "observe") return;
  if (context.fileExclusion || exclusion(path) || context.runtime.chooseFormat().format !== "import") return;
  path.node.callee = Object.assign(context.runtime.get("observeKey"), { loc: path.node.callee.loc });
}
