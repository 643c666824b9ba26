// The runtime knows only properties. These visitors tell the tracer of each variable that starts a watched path, as
// `state` does in `state.rows`, and under `--variables` of each assignment to a watched variable.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { isExportsObject } from "../../../plugin/analysis/commonjs-exports.ts";
import { unwrap } from "../../../plugin/analysis/syntax.ts";
import { blockOf } from "../../../plugin/builders/temporaries.ts";
import type { Context } from "../../../plugin/context.ts";
import { callTracer, mayEdit, siteOf, wrap, type Visitors, type WatchedNames } from "./builders.ts";

type Block = t.Program | t.BlockStatement;
type Loop = t.ForInStatement | t.ForOfStatement;

/** The variables that a declaration, a parameter or an assignment's target names. */
const variablesIn = ({ t }: Context, node: t.Node): t.Identifier[] =>
  Object.values(t.getOuterBindingIdentifiers(unwrap(node)));

export function assignmentVisitors({ isRoot, isVariable }: WatchedNames): Visitors {
  /** Gives the function that puts the tracer's call around an assignment to `id`, if that is watched. */
  function reporterFor(context: Context, path: NodePath, id: t.Identifier, anchor: t.Node) {
    const { t } = context;
    const binding = path.scope.getBinding(id.name);
    const site = isVariable(id.name, binding) ? siteOf(context, path, id.name, id, anchor) : undefined;
    if (!(site || isRoot(id.name)) || isExportsObject(id) || !mayEdit(context, path)) return undefined;
    const [name, where, read] = [t.stringLiteral(id.name), site ?? t.stringLiteral(""), () => t.identifier(id.name)];
    // Reading a global that does not exist would throw.
    return (assignment: t.Expression) =>
      binding
        ? callTracer(context, "assigned", [name, where, read(), assignment, read()])
        : t.callExpression(callTracer(context, "assignGlobal", [name, where]), [assignment]);
  }

  /**     x = f()   →   assigned("x", SITE, x, x = f(), x) */
  function visitAssignment(path: NodePath<t.AssignmentExpression | t.UpdateExpression>, context: Context): void {
    const { node } = path;
    const target = node.type === "UpdateExpression" ? node.argument : node.left;
    for (const id of variablesIn(context, target)) {
      const report = reporterFor(context, path, id, unwrap(target) === id ? node : id);
      if (report) wrap(context, path, report);
    }
  }

  /**     for (x of list) BODY   →   for (_item of list) { assigned("x", …, x = _item, x); BODY } */
  function visitLoop(path: NodePath<Loop>, context: Context): void {
    const { t, temporaries } = context;
    const { node } = path;
    const { left } = node;
    const report = left.type === "Identifier" && reporterFor(context, path, left, left);
    if (!report) return;
    const item = () => temporaries.shortLived(path, "item");
    node.left = item();
    node.body = t.blockStatement([t.expressionStatement(report(t.assignmentExpression("=", left, item()))), node.body]);
  }

  return {
    AssignmentExpression: { exit: visitAssignment },
    UpdateExpression: { exit: visitAssignment },
    ForInStatement: { exit: visitLoop },
    ForOfStatement: { exit: visitLoop },
  };
}

export function declarationVisitors({ isRoot, isVariable, isCreated }: WatchedNames): Visitors {
  /** A call for each of these new variables that is watched. */
  function declaredCalls(context: Context, path: NodePath, ids: t.Identifier[], mayBeBorn: boolean): t.Statement[] {
    const { t } = context;
    return ids.flatMap((id) => {
      const isWanted = mayBeBorn && isCreated?.(id.name) && isVariable(id.name, path.scope.getBinding(id.name));
      const site = isWanted ? siteOf(context, path, id.name, id) : undefined;
      // TypeScript declares the type of `this` as a parameter.
      if (!(site || isRoot(id.name)) || id.name === "this" || !id.loc || !mayEdit(context, path)) return [];
      const [name, value] = [t.stringLiteral(id.name), t.identifier(id.name)];
      return t.expressionStatement(
        path.isImportDeclaration()
          ? callTracer(context, "imported", [name, t.arrowFunctionExpression([], value)])
          : callTracer(context, "declared", [name, value, ...(site ? [site] : [])]),
      );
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

  /**     const state = {};   →   const state = {}; declared("state", state); */
  function visitBlock(path: NodePath<Block>, context: Context): void {
    const statements = path.get("body") as NodePath<t.Statement>[];
    const added = statements.map((statement) =>
      declaredCalls(context, statement, declaredBy(context, statement), !statement.isImportDeclaration()),
    );
    if (added.some(({ length }) => length))
      path.node.body = path.node.body.flatMap((statement, index) => [statement, ...added[index]!]);
  }

  function visitFunction(path: NodePath<t.Function>, context: Context): void {
    const calls = declaredCalls(
      context,
      path,
      path.node.params.flatMap((parameter) => variablesIn(context, parameter)),
      false,
    );
    if (calls.length) blockOf(context.t, path.node).body.unshift(...calls);
  }

  function visitLoop(path: NodePath<Loop>, context: Context): void {
    const { node } = path;
    if (node.left.type !== "VariableDeclaration") return;
    const calls = declaredCalls(context, path, variablesIn(context, node.left), false);
    if (calls.length) node.body = context.t.blockStatement([...calls, node.body]);
  }

  return {
    BlockStatement: { exit: visitBlock },
    Program: { exit: visitBlock },
    Function: { exit: visitFunction },
    ForInStatement: { exit: visitLoop },
    ForOfStatement: { exit: visitLoop },
  };
}
