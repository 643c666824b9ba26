import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { Operands } from "../builders/operands.ts";
import { gatedWrite, holdTarget, keyAndExclusion, reference } from "../builders/write.ts";
import type { Context } from "../context.ts";
import { isResultUnused, unwrap } from "../analysis/syntax.ts";

/**
 *     ++o.n       →   _value = o.n, ++_value, WRITE(o.n = _value)
 *     r = o.n++   →   r = (_value = o.n, _old = _value++, WRITE(o.n = _value), _old)
 *
 * The operator itself does the counting: `+ 1` is wrong for a string or a BigInt.
 */
export function visitUpdate(path: NodePath<t.UpdateExpression>, context: Context): void {
  const { argument, operator, prefix, loc } = path.node;
  const member = unwrap(argument);
  if (member.type !== "MemberExpression") return;
  const site = context.accept(path, {
    visitor: "UpdateExpression",
    kind: "update",
    target: member,
    ...keyAndExclusion(context, member),
  });
  if (!site) return;

  const operands = new Operands(context, path);
  const target = holdTarget(context, operands, member, true);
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
