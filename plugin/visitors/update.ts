import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { Operands } from "../builders/operands.ts";
import { gatedWrite, holdTarget, keyAndExclusion, reference } from "../builders/write.ts";
import type { Context } from "../context.ts";
import { isResultUnused, unwrap, type Member } from "../analysis/syntax.ts";
import type { Candidate, NodeVisitor } from "../types.ts";

export const update: NodeVisitor<t.UpdateExpression, Candidate> = {
  find({ node }, file) {
    const target = unwrap(node.argument);
    if (target.type !== "MemberExpression") return undefined;
    return { visitor: "UpdateExpression", kind: "update", target, ...keyAndExclusion(file, target) };
  },
  rewrite,
};

/**
 *     ++o.n       →   _value = o.n, ++_value, WRITE(o.n = _value)
 *     r = o.n++   →   r = (_value = o.n, _old = _value++, WRITE(o.n = _value), _old)
 *
 * The operator itself does the counting: `+ 1` is wrong for a string or a BigInt.
 */
function rewrite(path: NodePath<t.UpdateExpression>, context: Context, found: Candidate): void {
  const site = context.accept(path, found);
  if (!site) return;
  const { operator, prefix, loc } = path.node;

  const operands = new Operands(context, path);
  const target = holdTarget(context, operands, found.target as Member, true);
  const value = operands.store(reference(context, target), "value");
  const count = Object.assign(context.t.updateExpression(operator, value(), prefix), { loc });
  const result = [];
  if (prefix || isResultUnused(path)) operands.add(count);
  else result.push(operands.store(count, "old")());
  context.replace(
    path,
    operands.variables.close(operands.endWith(gatedWrite(context, path, target, site, value), ...result)),
  );
}
