import type * as t from "@babel/types";
import { suggestsMutator } from "../analysis/mutators.ts";
import { helperName, isMember, staticKey } from "../analysis/syntax.ts";
import type { Types } from "../types.ts";

/**
 * For ES5, Babel may turn `a.push(...items)` into a call of its helper, in which the visitors would see no write.
 * This writes out what the helper does:
 *
 *     _callSpread(a.push, a, items)   →   a.push.apply(a, items)
 */
export function inlineSpreadCalls(t: Types, program: t.Program): void {
  t.traverseFast(program, (node) => {
    if (node.type !== "CallExpression" || helperName(node.callee) !== "callspread") return;
    const [method, ...rest] = node.arguments;
    if (!method || !isMember(method) || !suggestsMutator(staticKey(method) ?? "")) return;
    node.callee = Object.assign(t.memberExpression(method, t.identifier("apply")), { loc: node.callee.loc });
    node.arguments = rest;
  });
}
