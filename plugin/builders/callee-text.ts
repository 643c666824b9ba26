// A rewritten call must still throw "cart.items.push is not a function", with the user's text. This file builds that
// text from the tree, looking through the calls that we have added.
import type * as t from "@babel/types";
import { isMember, staticKey, unwrap } from "../analysis/syntax.ts";

const UNNAMED = "(intermediate value)";

/** Each call of a chain repeats the text before it, which would make a long chain's output quadratic. */
const MAX_LENGTH = 120;

const rewrittenCalls = new WeakMap<t.Node, string>();

/** Keeps a rewritten call's text, for a later call in the same chain. */
export function rememberCall(replacement: t.Node, callee: string): void {
  rewrittenCalls.set(replacement, `${callee}(...)`);
}

const inners = new WeakMap<t.Node, t.Node>();

/** Notes that `wrapper` only passes `inner` on. Returns the wrapper. */
export function rememberInner(wrapper: t.Expression, inner: t.Node): t.Expression {
  inners.set(wrapper, inner);
  return wrapper;
}

export const innerOf = (node: t.Node): t.Node => inners.get(node) ?? node;

/** The expression as V8 names it in "… is not a function". */
export function describeCallee(wrapped: t.Node): string {
  const node = unwrap(innerOf(wrapped));
  const known = rewrittenCalls.get(node);
  if (known) return known;
  if (node.type === "Identifier") return node.name;
  if (node.type === "ThisExpression") return "this";
  if (node.type === "AssignmentExpression" && !node.loc) return describeCallee(node.right);
  if (node.type === "SequenceExpression" && node.loc && node.expressions.length === 2) {
    const [first, called] = node.expressions as [t.Node, t.Node];
    if (first.type === "NumericLiteral") return `(${first.value} , ${describeCallee(called)})`;
  }
  if (node.type === "CallExpression" || node.type === "OptionalCallExpression")
    return `${describeCallee(node.callee)}(...)`;
  if (!isMember(node)) return UNNAMED;
  const full = describeCallee(node.object);
  const object = full.length > MAX_LENGTH ? UNNAMED : full;
  const key = staticKey(node);
  if (key !== undefined && unwrap(node.property).type !== "NumericLiteral")
    return `${object}${node.optional ? "?." : "."}${key}`;
  return `${object}${node.optional ? "?." : ""}[${key ?? describeCallee(node.property)}]`;
}
