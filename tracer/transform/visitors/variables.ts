// The runtime knows only properties. These visitors tell the tracer of each variable that starts a watched path, as
// `state` does in `state.rows`, and under `--variables` of each assignment to a watched variable.
import type { NodePath, Visitor } from "@babel/core";
import type * as t from "@babel/types";
import { isExportsObject } from "../../../plugin/analysis/commonjs-exports.ts";
import { unwrap } from "../../../plugin/analysis/syntax.ts";
import { blockOf } from "../../../plugin/builders/temporaries.ts";
import type { Context } from "../../../plugin/context.ts";
import { callTracer, mayEdit, siteOf, variableReader, type WatchedNames } from "./builders.ts";

type Block = t.Program | t.BlockStatement;
type Loop = t.ForInStatement | t.ForOfStatement;

/** The variables that a declaration, a parameter or an assignment's target names. */
const variablesIn = ({ t }: Context, node: t.Node): t.Identifier[] =>
  Object.values(t.getOuterBindingIdentifiers(unwrap(node)));

export function variableVisitors({ isRoot, isVariable, isCreated }: WatchedNames): Visitor<Context> {
  /** `assign("x", SITE, () => x)`, which notes the old value and gives the function that notes the new one. */
  function startAssignment(
    context: Context,
    path: NodePath,
    id: t.Identifier,
    anchor: t.Node,
  ): t.Expression | undefined {
    const { t } = context;
    const isGlobal = !path.scope.getBinding(id.name);
    const site = isVariable(id.name, isGlobal) ? siteOf(context, path, id.name, id, anchor) : undefined;
    if (!(site || isRoot(id.name)) || isExportsObject(id) || !mayEdit(context, path)) return undefined;
    return callTracer(context, "assign", [
      t.stringLiteral(id.name),
      site ?? t.stringLiteral(""),
      ...(isGlobal ? [] : [variableReader(context, id.name)]),
    ]);
  }

  /**     x = f()   →   assign("x", SITE, () => x)(x = f()) */
  function visitAssignment(path: NodePath<t.AssignmentExpression | t.UpdateExpression>, context: Context): void {
    const { node } = path;
    const target = node.type === "UpdateExpression" ? node.argument : node.left;
    let result: t.Expression = node;
    for (const id of variablesIn(context, target)) {
      const start = startAssignment(context, path, id, unwrap(target) === id ? node : id);
      if (start) result = context.t.callExpression(start, [result]);
    }
    if (result !== node) context.replace(path, result, { keepsComments: true });
  }

  /** A `declare(…)` statement for each of these new variables that is watched. */
  function declareCalls(context: Context, path: NodePath, ids: t.Identifier[], mayBeCreated: boolean): t.Statement[] {
    const { t } = context;
    return ids.flatMap((id) => {
      const isWanted = mayBeCreated && isCreated?.(id.name) && isVariable(id.name, false);
      const site = isWanted ? siteOf(context, path, id.name, id) : undefined;
      if (!(site || isRoot(id.name)) || !mayEdit(context, path)) return [];
      const args = [t.stringLiteral(id.name), variableReader(context, id.name), ...(site ? [site] : [])];
      return t.expressionStatement(callTracer(context, "declare", args));
    });
  }

  function declaredBy(context: Context, path: NodePath): t.Identifier[] {
    const node = path.isExportNamedDeclaration() ? path.node.declaration : path.node;
    if (!node || ("declare" in node && node.declare)) return [];
    if (/^(Variable|Function|Class)Declaration$/.test(node.type)) return variablesIn(context, node);
    if (node.type !== "ImportDeclaration" || node.importKind === "type") return [];
    // Using an import that is only a type would keep TypeScript from dropping it.
    const isValue = ({ name }: t.Identifier) =>
      path.scope.getBinding(name)?.referencePaths.some(({ parent }) => !parent.type.startsWith("TS"));
    return variablesIn(context, node).filter(isValue);
  }

  /**     const state = {};   →   const state = {}; declare("state", () => state); */
  function visitBlock(path: NodePath<Block>, context: Context): void {
    const statements = path.get("body") as NodePath<t.Statement>[];
    const added = statements.map((statement) =>
      declareCalls(context, statement, declaredBy(context, statement), !statement.isImportDeclaration()),
    );
    if (added.some(({ length }) => length))
      path.node.body = path.node.body.flatMap((statement, index) => [statement, ...added[index]!]);
  }

  function visitFunction(path: NodePath<t.Function>, context: Context): void {
    const calls = declareCalls(
      context,
      path,
      path.node.params.flatMap((parameter) => variablesIn(context, parameter)),
      false,
    );
    if (calls.length) blockOf(context.t, path.node).body.unshift(...calls);
  }

  /**     for (x of list) BODY   →   for (_item of list) { assign("x", …)(x = _item); BODY } */
  function visitLoop(path: NodePath<Loop>, context: Context): void {
    const { t, temporaries } = context;
    const { node } = path;
    const { left } = node;
    let calls: t.Statement[] = [];
    if (left.type === "VariableDeclaration") calls = declareCalls(context, path, variablesIn(context, left), false);
    const start = left.type === "Identifier" && startAssignment(context, path, left, left);
    if (start) {
      const item = () => temporaries.shortLived(path, "item");
      node.left = item();
      calls = [t.expressionStatement(t.callExpression(start, [t.assignmentExpression("=", left, item())]))];
    }
    if (calls.length) node.body = t.blockStatement([...calls, node.body]);
  }

  return {
    AssignmentExpression: { exit: visitAssignment },
    UpdateExpression: { exit: visitAssignment },
    BlockStatement: { exit: visitBlock },
    Program: { exit: visitBlock },
    Function: { exit: visitFunction },
    ForInStatement: { exit: visitLoop },
    ForOfStatement: { exit: visitLoop },
  };
}
