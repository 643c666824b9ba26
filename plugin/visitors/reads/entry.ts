import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import type { Operands } from "../../builders/operands.ts";
import { readArgument } from "../../builders/read.ts";
import type { Context } from "../../context.ts";
import { memberExclusion } from "../../analysis/read-exclusions.ts";
import { staticKey, type Member } from "../../analysis/syntax.ts";

/**
 * Changes a call in place, so that it depends on one entry and not on the whole map or set.
 *
 *     map.get(f())   →   _target = map, _target.get(_readEntry(_target, "get", f()))
 */
export function trackEntry(context: Context, path: NodePath, operands: Operands, callee: Member, args: t.Node[]): void {
  const { t } = context;
  if (!context.acceptRead(path, memberExclusion(callee, path), callee)) return;
  const target = operands.hold(callee.object as t.Expression, "receiver", true);
  callee.object = target();
  args[0] = readArgument(context, target(), t.stringLiteral(staticKey(callee)!), args[0] as t.Expression);
}
