// `{ items: [] }` and a class field define a property without a write, so the runtime never hears of them. These
// visitors tell the tracer what a watched name starts out holding and, under `--created`, at which site.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { propertyName, unwrap } from "../../../plugin/analysis/syntax.ts";
import type { Context } from "../../../plugin/context.ts";
import { callTracer, isReadByTools, mayEdit, siteOf, wrap, type Visitors, type WatchedNames } from "./builders.ts";

export function definitionVisitors({ isStep, isCreated }: WatchedNames): Visitors {
  const createdAt = (context: Context, path: NodePath, name: string, key: t.Node) =>
    (isCreated?.(name) && siteOf(context, path, name, key)) || undefined;

  /**     { items: [], ...more }   →   object({ items: [], ...more }, ["items"], [["items", SITE], ["", SITE]]) */
  function visitLiteral(path: NodePath<t.ObjectExpression>, context: Context): void {
    const { t } = context;
    if (isReadByTools(path)) return;
    const names: string[] = [];
    const created: t.Expression[] = [];
    for (const member of path.get("properties")) {
      const property = member.node;
      if (property.type === "ObjectMethod") continue;
      const name = propertyName(property);
      if (name && isStep(name)) names.push(name);
      // A spread or a computed key may define any name.
      const key = property.type === "ObjectProperty" ? property.key : property;
      const site = name ? createdAt(context, member, name, key) : isCreated && siteOf(context, member, null, key);
      if (site) created.push(t.arrayExpression([t.stringLiteral(name ?? ""), site]));
    }
    if (!(names.length || created.length) || !mayEdit(context, path)) return;
    const rest = [t.valueToNode(names), ...(created.length ? [t.arrayExpression(created)] : [])];
    wrap(context, path, (literal) => callTracer(context, "object", [literal, ...rest]));
  }

  /**     items = []   →   items = property(this, "items", [], SITE) */
  function visitField(path: NodePath<t.ClassProperty | t.ClassPrivateProperty>, context: Context): void {
    const { t } = context;
    const { node } = path;
    const name = propertyName(node);
    // As an argument, a function would not be named after its field.
    if (!name || !isStep(name) || !node.value || /Function|Class/.test(unwrap(node.value).type)) return;
    const site = createdAt(context, path, name, node.key);
    if (mayEdit(context, path))
      node.value = callTracer(context, "property", [
        t.thisExpression(),
        t.stringLiteral(name),
        node.value,
        ...(site ? [site] : []),
      ]);
  }

  /**     constructor(public items) {}   →   constructor(public items) { property(this, "items", items, SITE); } */
  function visitParameterProperty(path: NodePath<t.TSParameterProperty>, context: Context): void {
    const { t } = context;
    const { parameter } = path.node;
    const id = (parameter.type === "AssignmentPattern" ? parameter.left : parameter) as t.Identifier;
    if (!isStep(id.name) || path.parent.type !== "ClassMethod") return;
    const site = createdAt(context, path, id.name, id);
    if (!mayEdit(context, path)) return;
    const { body } = path.parent.body;
    const isSuperCall = (statement: t.Statement) =>
      t.isExpressionStatement(statement) &&
      t.isCallExpression(statement.expression) &&
      t.isSuper(statement.expression.callee);
    const args = [t.thisExpression(), t.stringLiteral(id.name), t.identifier(id.name), ...(site ? [site] : [])];
    body.splice(body.findIndex(isSuperCall) + 1, 0, t.expressionStatement(callTracer(context, "property", args)));
  }

  return {
    ObjectExpression: { exit: visitLiteral },
    ClassProperty: { exit: visitField },
    ClassPrivateProperty: { exit: visitField },
    TSParameterProperty: { exit: visitParameterProperty },
  };
}
