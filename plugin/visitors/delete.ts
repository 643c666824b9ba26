import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { Operands } from "../builders/operands.ts";
import { splitChain } from "../builders/optional-chain.ts";
import { gatedWrite, holdTarget, keyAndExclusion } from "../builders/write.ts";
import type { Context } from "../context.ts";
import { isMember, unwrap, type Member } from "../analysis/syntax.ts";
import type { Candidate, NodeVisitor } from "../types.ts";

export const removal: NodeVisitor<t.UnaryExpression, Candidate> = {
  find({ node }, file) {
    const target = unwrap(node.argument);
    // `delete super.x` always throws.
    if (node.operator !== "delete" || !isMember(target) || target.object.type === "Super") return undefined;
    return { visitor: "UnaryExpression", kind: "delete", target, ...keyAndExclusion(file, target) };
  },
  rewrite,
};

/**
 *     delete o.x    →   WRITE(delete o.x)
 *     delete o?.x   →   o === null || o === void 0 ? true : WRITE(delete o.x)
 */
function rewrite(path: NodePath<t.UnaryExpression>, context: Context, found: Candidate): void {
  const site = context.accept(path, found);
  if (!site) return;
  const { t } = context;

  const operands = new Operands(context, path);
  const { stops, member } = splitChain(context, operands, found.target as Member);
  const removal = operands.endWith(gatedWrite(context, path, holdTarget(context, operands, member, false), site));
  context.replace(
    path,
    operands.variables.close(stops ? t.conditionalExpression(stops, t.booleanLiteral(true), removal) : removal),
  );
}
