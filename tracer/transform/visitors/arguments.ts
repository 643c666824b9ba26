// For `audit`: tells the tracer the arguments of each call of the user's that may hand an object to a dependency.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { isExportsObject } from "../../../plugin/analysis/commonjs-exports.ts";
import { unwrap } from "../../../plugin/analysis/syntax.ts";
import { describeCallee } from "../../../plugin/builders/callee-text.ts";
import type { Context } from "../../../plugin/context.ts";
import { calleeOf, callSite, callTracer, mayEdit, nameOf, type Call, type Visitors } from "./builders.ts";
import { isThrowaway } from "./origins.ts";

/** These change no argument, or do so in writes that count as the user's own. */
const NO_DEPENDENCY = /^(Object|Reflect|JSON|Array|Math|Promise|console|eval|expect|assert|jest|vi|require|import)\b/;

/** What the code calls an argument, if it can look at that object again. */
function nameOfArgument(argument: t.Node, path: NodePath): string | undefined {
  const bare = unwrap(argument);
  const isUseless = bare.type === "Identifier" && (bare.name === "undefined" || isThrowaway(bare.name, path));
  return isUseless || isExportsObject(bare) ? undefined : nameOf(bare);
}

/**
 *     set(user, "name", f())   →   set(passed(user, SITE, 0, "user"), passed("name", SITE, 1), passed(f(), SITE, 2))
 *
 * The other arguments say whether a write to the first was asked for. In a test, any argument may become a setting.
 */
function visitCall(path: NodePath<Call>, context: Context, hasTests: boolean): void {
  const { t } = context;
  const { node } = path;
  const callee = calleeOf(node);
  if (callee.type === "Import" || NO_DEPENDENCY.test(describeCallee(callee))) return;
  const names = node.arguments.map((argument) => nameOfArgument(argument, path));
  const first = names[t.isBooleanLiteral(node.arguments[0], { value: true }) ? 1 : 0];
  const needsAll = !!first || (hasTests && !!path.getFunctionParent());
  const site = (needsAll || names.some(Boolean)) && node.arguments.length > 0 && callSite(context, path);
  if (!site || !mayEdit(context, path)) return;
  const pass = (value: t.Expression, index: number, name?: string) =>
    callTracer(context, "passed", [
      value,
      t.cloneNode(site),
      t.numericLiteral(index),
      ...(name ? [t.stringLiteral(name)] : []),
    ]);
  node.arguments = node.arguments.map((argument, index) => {
    if (!(needsAll || names[index]) || (t.isFunction(unwrap(argument)) && !first) || isExportsObject(unwrap(argument)))
      return argument;
    if (t.isSpreadElement(argument)) return index ? t.spreadElement(pass(argument.argument, index)) : argument;
    return pass(argument as t.Expression, index, names[index]);
  });
}

export function argumentVisitors(hasTests: boolean): Visitors {
  const exit = (path: NodePath<Call>, context: Context) => visitCall(path, context, hasTests);
  return { CallExpression: { exit }, OptionalCallExpression: { exit }, NewExpression: { exit } };
}
