// `o.n += 1` is no read of `n`, so a function may count its own runs. People also spell that out:
//
//     o.n = o.n + 1        hits[k] = (hits[k] ?? 0) + 1        hits.set(k, (hits.get(k) || 0) + 1)
import type { NodePath } from "@babel/core";
import { withWrappers } from "./syntax.ts";

/** The expression that has `path` on the left of one of these operators, if there is one. */
function operationOn(path: NodePath, operators: string[]): NodePath | undefined {
  const { key, parent, parentPath } = withWrappers(path);
  const isOperation = parent.type === "BinaryExpression" || parent.type === "LogicalExpression";
  return key === "left" && isOperation && operators.includes(parent.operator) ? parentPath! : undefined;
}

/** Whether a member, or a call of `get`, only fetches a count that is then stored back with something added. */
export function isCounterRead(read: NodePath): boolean {
  const sum = operationOn(operationOn(read, ["??", "||"]) ?? read, ["+", "-"]);
  if (!sum) return false;
  const { key, parent, parentPath } = withWrappers(sum);
  // The visitors have already rewritten the nodes below, so their texts are compared.
  const [text, storeText] = [read.getSource(), parentPath!.getSource()];
  if (!text) return false;
  if (parent.type === "AssignmentExpression")
    return parent.operator === "=" && text === (parentPath!.get("left") as NodePath).getSource();
  const [, map, entryKey] = /^(.*)\.get\((.*)\)$/s.exec(text) ?? [];
  return key === 1 && !!map && storeText.replace(/\(\s+/, "(").startsWith(`${map}.set(${entryKey},`);
}
