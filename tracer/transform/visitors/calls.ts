// For `why`: lets the tracer compare what it watches before and after each statement of the user's that makes a call.
//
//     buffer.write(text);   →   afterCall(beforeCall(SITE), buffer.write(text));
//
// Wrapping the call itself would change what an error such as "f(...).g is not a function" says.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { isExportsObject } from "../../../plugin/analysis/commonjs-exports.ts";
import { describeCallee } from "../../../plugin/builders/callee-text.ts";
import type { Context } from "../../../plugin/context.ts";
import { calleeOf, callSite, callTracer, mayEdit, type Call, type Visitors } from "./builders.ts";

/** The nodes whose expression is wrapped, each with the field that holds it. */
const FIELDS: Record<string, string> = {
  ExpressionStatement: "expression",
  ReturnStatement: "argument",
  VariableDeclarator: "init",
  IfStatement: "test",
  ArrowFunctionExpression: "body",
};

/** These change nothing, or are found by their shape. */
const LEFT_ALONE = /^(console|Math|jest|vi)\.|^require$/;

/** The site of the outermost call in each such expression. */
const sites = new WeakMap<t.Node, t.Expression>();

function visitCall(path: NodePath<Call>, context: Context): void {
  const callee = calleeOf(path.node);
  if (callee.type === "Import" || callee.type === "Super" || LEFT_ALONE.test(describeCallee(callee))) return;
  const top = path.find(({ parentPath }) => /Statement$|Declarator$|Function|Class|Method$/.test(parentPath!.type))!;
  if (FIELDS[top.parent.type] !== top.key) return;
  const { node } = top;
  const site = callSite(context, path);
  const keepsShape =
    node.type === "AssignmentExpression"
      ? isExportsObject(node.left)
      : "callee" in node && node.callee.type === "Super";
  if (site && !keepsShape && mayEdit(context, path)) sites.set(top.parent, site);
}

function visitHolder({ node }: NodePath, context: Context): void {
  const site = sites.get(node);
  if (!site) return;
  const holder = node as unknown as Record<string, t.Expression>;
  const expression = holder[FIELDS[node.type]!]!;
  const call = callTracer(context, "afterCall", [callTracer(context, "beforeCall", [site]), expression]);
  holder[FIELDS[node.type]!] = Object.assign(call, { loc: expression.loc });
}

export const callVisitors: Visitors = {
  CallExpression: { exit: visitCall },
  OptionalCallExpression: { exit: visitCall },
  NewExpression: { exit: visitCall },
  ExpressionStatement: { exit: visitHolder },
  ReturnStatement: { exit: visitHolder },
  VariableDeclarator: { exit: visitHolder },
  IfStatement: { exit: visitHolder },
  Function: { exit: visitHolder },
};
