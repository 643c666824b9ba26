// What `onwrite explain` and the playground say of a file, besides the reasons that the visitors give.
import type * as t from "@babel/types";
import { positionOf } from "./analysis/positions.ts";
import { unwrap } from "./analysis/syntax.ts";
import type { Decision, Types } from "./types.ts";

function nearMissReason(node: t.Node): string | undefined {
  const target = node.type === "AssignmentExpression" ? node.left : node.type === "UpdateExpression" && node.argument;
  if (target && unwrap(target).type === "Identifier")
    return "it changes a variable, and only properties can be observed";
  const isField = node.type === "ClassProperty" || node.type === "ClassPrivateProperty";
  return isField && node.value ? "a field's initial value is a definition, not a write" : undefined;
}

/** Things that look like writes and that no visitor takes. They are the usual reason for a missing record. */
export function nearMisses(types: Types, program: t.Program, code: string): Decision[] {
  const found: Decision[] = [];
  types.traverseFast(program, (node) => {
    const reason = nearMissReason(node);
    if (reason) found.push({ visitor: node.type, node, reason, ...positionOf(node, code)! });
  });
  return found;
}

export const inSourceOrder = (a: Decision, b: Decision): number => a.line - b.line || a.column - b.column;

export const outcomeOf = ({ reason, why }: Decision): string =>
  reason ? `left alone: ${reason}` : why ? `tracked as a component: ${why}` : "instrumented";
