import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { Operands } from "../builders/operands.ts";
import { splitChain } from "../builders/optional-chain.ts";
import { gatedWrite, holdTarget, keyAndExclusion } from "../builders/write.ts";
import type { Context } from "../context.ts";
import { isMember, unwrap } from "../analysis/syntax.ts";

/**
 *     delete o.x    →   WRITE(delete o.x)
 *     delete o?.x   →   o === null || o === void 0 ? true : WRITE(delete o.x)
 */
export function visitDelete(path: NodePath<t.UnaryExpression>, context: Context): void {
  if (path.node.operator !== "delete") return;
  const { t } = context;
  const argument = unwrap(path.node.argument);
  // `delete super.x` always throws.
  if (!isMember(argument) || argument.object.type === "Super") return;
  const site = context.accept(path, {
    visitor: "UnaryExpression",
    kind: "delete",
    target: argument,
    ...keyAndExclusion(context, argument),
  });
  if (!site) return;

  const operands = new Operands(context, path);
  const { stops, member } = splitChain(context, operands, argument);
  const removal = operands.endWith(gatedWrite(context, path, holdTarget(context, operands, member, false), site));
  context.replace(
    path,
    operands.variables.close(stops ? t.conditionalExpression(stops, t.booleanLiteral(true), removal) : removal),
  );
}
