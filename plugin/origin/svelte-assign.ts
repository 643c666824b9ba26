// In development, Svelte checks the result of an assignment that is used as a value, and so makes it in a helper:
//
//     cart.item = item      →   $.assign(cart, "item", "=", item, "App.svelte:3:9")
//     cart.tags ??= []      →   $.assign(cart, "tags", "??=", () => [], "App.svelte:4:9")
//
// The visitors would see no write there. So such calls become assignments while they run, and calls again afterwards.
import type * as t from "@babel/types";
import { walk } from "../analysis/places.ts";
import { isMember, isNamed, staticKey, staticString } from "../analysis/syntax.ts";
import type { Types } from "../types.ts";
import { overwrite } from "../builders/overwrite.ts";

/** Returns the function that turns the assignments back into calls. */
export function raiseSvelteAssignments(t: Types, program: t.Program, code: string): () => void {
  if (!code.includes("$.assign(")) return () => {};
  /** Each store that the visitors make of an assignment has that assignment's `loc`. */
  const raised = new Map<unknown, { callee: t.Expression; location: t.Expression }>();

  walk(t, t.file(program), ({ node }) => {
    if (node.type !== "CallExpression" || node.arguments.length !== 5) return;
    const { callee } = node;
    if (!isMember(callee) || !isNamed(callee.object, "$") || staticKey(callee) !== "assign") return;
    const [object, key, operatorText, given, location] = node.arguments as t.Expression[];
    const operator = staticString(operatorText!) ?? "";
    const value = operator === "=" ? given : given!.type === "ArrowFunctionExpression" && given!.body;
    if (!/^(\?\?|\|\||&&)?=$/.test(operator) || !value || !t.isExpression(value)) return;
    const target = Object.assign(t.memberExpression(object!, key!, true), { loc: callee.loc });
    raised.set(node.loc, { callee, location: location! });
    overwrite(node, t.assignmentExpression(operator as "=", target, value));
  });

  return () =>
    walk(t, t.file(program), ({ node }) => {
      if (node.type !== "AssignmentExpression" || node.left.type !== "MemberExpression") return;
      const { callee, location } = raised.get(node.loc) ?? {};
      if (!callee) return;
      const { left, operator, right } = node;
      const value = operator === "=" ? right : t.arrowFunctionExpression([], right);
      const args = [
        left.object,
        left.property as t.Expression,
        t.stringLiteral(operator),
        value,
        t.cloneNode(location!),
      ];
      overwrite(node, t.callExpression(t.cloneNode(callee), args));
    });
}
