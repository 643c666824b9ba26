// For `audit`: tells the tracer of each object that the user's code passes to a call that may enter a dependency.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { isExportsObject } from "../../../plugin/analysis/commonjs-exports.ts";
import { unwrap } from "../../../plugin/analysis/syntax.ts";
import { describeCallee } from "../../../plugin/builders/callee-text.ts";
import type { Context } from "../../../plugin/context.ts";
import { calleeOf, callSite, callTracer, mayEdit, nameOf, type Call, type Visitors } from "./builders.ts";
import { isThrowaway } from "./origins.ts";

/** These change no argument, or do so in writes that count as the user's own. */
const NO_DEPENDENCY = /^(Object|Reflect|JSON|Array|Math|Promise|console|eval|expect|assert|jest|vi)\b|^require$/;

/** A function with such a name is there to change its first argument: `_.set`, `mergeWith`, `sinon.stub`. */
const FILLS =
  /(^|[._])(deep|object|make(Auto)?)?(assign|merge|extend|defaults|mixin|d?set|unset|update|fill|pull|remove|push|append|insert|delegates?|decorate|mutate|(apply)?patch(es)?|stub|spy|mock|replace|reactive|observable)(In|With|Deep|All|At|By|Descriptors|On)*\d*$|InPlace$/i;

/**     median(scores)   →   median(passed(scores, "scores", SITE)) */
function visitCall(path: NodePath<Call>, context: Context): void {
  const { t } = context;
  const { node } = path;
  const callee = calleeOf(node);
  if (callee.type === "Import" || NO_DEPENDENCY.test(describeCallee(callee))) return;
  const names = node.arguments.map((argument) => {
    const bare = unwrap(argument);
    const isUseless = bare.type === "Identifier" && (bare.name === "undefined" || isThrowaway(bare.name, path));
    return isUseless || isExportsObject(bare) ? undefined : nameOf(bare);
  });
  const site = names.some(Boolean) && callSite(context, path);
  if (!site || !mayEdit(context, path)) return;
  const fills = FILLS.test(nameOf(callee) ?? "");
  node.arguments = node.arguments.map((argument, index) => {
    if (!names[index]) return argument;
    const args = [argument as t.Expression, t.stringLiteral(names[index]), t.cloneNode(site)];
    return callTracer(context, "passed", fills && !index ? [...args, t.booleanLiteral(true)] : args);
  });
}

export const argumentVisitors: Visitors = {
  CallExpression: { exit: visitCall },
  OptionalCallExpression: { exit: visitCall },
  NewExpression: { exit: visitCall },
};
