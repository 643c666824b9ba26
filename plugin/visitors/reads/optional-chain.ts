import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { Operands } from "../../builders/operands.ts";
import { isLink, isNullish, linkBefore, wasSkipped, type Link } from "../../builders/optional-chain.ts";
import { trackMember } from "../../builders/read.ts";
import type { Context } from "../../context.ts";
import { isMember, withWrappers } from "../../analysis/syntax.ts";
import { trackArguments } from "./call.ts";
import { trackEntry } from "./entry.ts";
import { acceptsMember, readsOneEntry } from "./member.ts";

/** Whether the chain goes on after this link. TypeScript's `!` does not end one. */
function isContinued(path: NodePath): boolean {
  while (path.parent.type === "TSNonNullExpression") path = path.parentPath!;
  return isLink(path.parent) && (path.key === "object" || path.key === "callee");
}

function linksOf(last: Link): Link[] {
  const links = [last];
  for (let node = linkBefore(last); isLink(node); node = linkBefore(node)) links.unshift(node);
  return links;
}

/** Builds the chain again as plain members and calls, with a test for each `?.` in `stops`. */
function lower(context: Context, path: NodePath, operands: Operands, links: Link[], isTracked: boolean[]) {
  const { t } = context;
  const stops: t.Expression[] = [];
  let result = linkBefore(links[0]!);
  /** An optional call stays native, to keep its `this`, until a member follows it. */
  let openCall: t.OptionalCallExpression | undefined;

  links.forEach((link, index) => {
    const { loc } = link;
    if (!isMember(link)) {
      const isNative = link.optional || !!openCall;
      const call = isNative
        ? t.optionalCallExpression(result, link.arguments, link.optional)
        : t.callExpression(result, link.arguments);
      if (link.optional) openCall = call as t.OptionalCallExpression;
      trackArguments(context, path, operands, call);
      result = Object.assign(call, { loc });
      return;
    }
    if (link.optional) {
      const value = operands.hold(result, "link", false);
      stops.push(operands.endWith(isNullish(context, value)));
      result = value();
    } else if (openCall) {
      const skipped = wasSkipped(context, operands, openCall);
      result = operands.store(result, "link")();
      stops.push(operands.endWith(skipped()));
    }
    openCall = undefined;
    const member = Object.assign(t.memberExpression(result, link.property, link.computed), { loc });
    const next = links[index + 1];
    const isEntry = next && !isMember(next) && !next.optional && readsOneEntry(context, member, next.arguments);
    if (isEntry) trackEntry(context, path, operands, member, next.arguments);
    else if (isTracked[index]) trackMember(context, path, member);
    result = member;
  });
  return { stops, result };
}

/**
 *     a?.b.c   →   a === null || a === void 0 ? void 0 : _read(_read(a, "b").b, "c").c
 *
 * A call in the middle of a chain would end it, so the chain is taken apart.
 */
export function visitChainRead(path: NodePath<Link>, context: Context): void {
  const { t } = context;
  if (isContinued(path)) return;
  const outer = withWrappers(path);
  if (isMember(path.node) && (outer.key === "callee" || outer.key === "tag"))
    return void context.acceptRead(path, "the parentheses around it would lose its `this`");

  const isDeleted = outer.parent.type === "UnaryExpression" && outer.parent.operator === "delete";
  const links = linksOf(path.node);
  const isTracked = links.map((link, index) => {
    const next = links[index + 1];
    if (!isMember(link) || (isDeleted && !next)) return false;
    return acceptsMember(context, path, link, next && !isMember(next) ? next : undefined);
  });
  const operands = new Operands(context, path);
  if (!isTracked.includes(true)) {
    // `f?.(o)` stays a chain.
    const [first] = links as [Link];
    if (!isMember(first)) trackArguments(context, path, operands, first);
    const closed = operands.variables.close(path.node);
    if (closed !== path.node) context.replace(path, closed, { keepsComments: true });
    return;
  }
  const { stops, result } = lower(context, path, operands, links, isTracked);
  const whole = isDeleted ? outer.parentPath! : path;
  let lowered = operands.endWith(
    isDeleted ? Object.assign(t.unaryExpression("delete", result), { loc: whole.node.loc }) : result,
  );
  if (stops.length) {
    const otherwise = isDeleted ? t.booleanLiteral(true) : t.unaryExpression("void", t.numericLiteral(0));
    lowered = t.conditionalExpression(
      stops.reduce((left, right) => t.logicalExpression("||", left, right)),
      otherwise,
      lowered,
    );
  }
  context.replace(whole, operands.variables.close(lowered));
}
