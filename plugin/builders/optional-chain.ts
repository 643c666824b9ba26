import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import type { Context } from "../context.ts";
import { isMember, withWrappers, type Member } from "../analysis/syntax.ts";
import type { Operand, Operands } from "./operands.ts";

export type Link = t.OptionalMemberExpression | t.OptionalCallExpression;

export const isLink = (node: t.Node): node is Link =>
  node.type === "OptionalMemberExpression" || node.type === "OptionalCallExpression";

/** The link before this one. TypeScript's `!` does not end a chain. */
export function linkBefore(link: Link): t.Expression {
  let node = link.type === "OptionalMemberExpression" ? link.object : link.callee;
  while (node.type === "TSNonNullExpression") node = node.expression;
  return node;
}

/** Not `== null`, which is true for `document.all`. */
export function isNullish({ t }: Context, value: Operand): t.Expression {
  const equals = (other: t.Expression) => t.binaryExpression("===", value(), other);
  return t.logicalExpression("||", equals(t.nullLiteral()), equals(t.unaryExpression("void", t.numericLiteral(0))));
}

/**
 * Gives a variable that says whether `f?.()` short-circuited. Taking the call apart would lose its `this`. So the
 * variable starts as true, and the call's first argument sets it to false.
 */
export function wasSkipped({ t }: Context, operands: Operands, call: t.OptionalCallExpression): Operand {
  const skipped = operands.store(t.booleanLiteral(true), "skipped");
  const first = call.arguments[0] ?? t.spreadElement(t.arrayExpression([]));
  const mark = (value: t.Expression) =>
    t.sequenceExpression([t.assignmentExpression("=", skipped(), t.booleanLiteral(false)), value]);
  call.arguments[0] =
    first.type === "SpreadElement" ? t.spreadElement(mark(first.argument)) : mark(first as t.Expression);
  return skipped;
}

/**
 * Splits the optional chain that ends in `member` at its last `?.`, which alone decides whether the end is reached.
 *
 *     a?.b?.c.d   →   stops: (_chain = a?.b, _chain === null || _chain === void 0)   member: _chain.c.d
 */
export function splitChain(
  context: Context,
  operands: Operands,
  member: Member,
): { stops?: t.Expression; member: Member } {
  const { t } = context;
  const rest: Link[] = [];
  let last: t.Node = member;
  for (; isLink(last) && !last.optional; last = linkBefore(last)) rest.unshift(last);
  if (!isLink(last)) return { member };

  let stops;
  let base: t.Expression;
  if (isMember(last)) {
    const value = operands.hold(linkBefore(last), "chain", false);
    stops = operands.endWith(isNullish(context, value));
    base = value();
    rest.unshift(last);
  } else {
    const skipped = wasSkipped(context, operands, last);
    base = operands.store(last, "chain")();
    stops = operands.endWith(skipped());
  }
  for (const link of rest) {
    const plain = isMember(link)
      ? t.memberExpression(base, link.property, link.computed)
      : t.callExpression(base, link.arguments);
    base = Object.assign(plain, { loc: link.loc });
  }
  return { stops, member: base as Member };
}

interface Box {
  wrap(value: t.Expression): t.Expression;
  unwrap(box: t.Expression): t.Expression;
}

/**
 * If the chain goes on after `path`, a short circuit must skip the rest too. A box has the engine do that:
 *
 *     a?.pop().x   →   (stops ? void 0 : { value: CALL })?.value.x
 */
export function boxFor({ t }: Context, path: NodePath): Box | undefined {
  const { parent, key } = withWrappers(path);
  if (!isLink(parent) || parent.optional || (key !== "object" && key !== "callee")) return undefined;
  const value = () => t.identifier("value");
  if (key === "object") {
    return {
      wrap: (result) => t.objectExpression([t.objectProperty(value(), result)]),
      unwrap: (box) => t.optionalMemberExpression(box, value(), false, true),
    };
  }
  // The result is called next, and an object box would become its `this`.
  return {
    wrap: (result) =>
      t.callExpression(t.arrowFunctionExpression([value()], t.arrowFunctionExpression([], value())), [result]),
    unwrap: (box) => t.optionalCallExpression(box, [], true),
  };
}
