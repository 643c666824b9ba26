import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { Operands } from "../../builders/operands.ts";
import type { ReadKind, Shape } from "../../../runtime/state/read-kinds.ts";
import { readAs } from "../../builders/read.ts";
import type { Context } from "../../context.ts";
import { requiredSource } from "../../analysis/module-format.ts";
import { isResultUnused, propertyName } from "../../analysis/syntax.ts";

const isPattern = (node: t.Node) => node.type === "ObjectPattern" || node.type === "ArrayPattern";

function arrayShape(context: Context, { elements }: t.ArrayPattern): ReadKind | undefined {
  if (elements.some((element) => element?.type === "RestElement" && isPattern(element.argument))) return "deep";
  const items = elements.map((element) => (element && shapeOf(context, element)) ?? null);
  if (items.some(Boolean)) return { items };
  return context.settings.dynamic ? "all" : undefined;
}

function objectShape(context: Context, { properties }: t.ObjectPattern): ReadKind | undefined {
  const { dynamic, matches } = context.settings;
  const keys: string[] = [];
  const inside: NonNullable<Shape["inside"]> = [];
  let readsAll = false;
  for (const property of properties) {
    const name = propertyName(property);
    const below = property.type === "ObjectProperty" ? shapeOf(context, property.value) : undefined;
    if (name === undefined && below) return "deep";
    if (name === undefined) readsAll ||= dynamic;
    else if (matches(name) || (dynamic && /^(length|size|\d+)$/.test(name))) keys.push(name);
    if (below) inside.push([name!, below]);
  }
  if (!keys.length && !inside.length) return readsAll ? "all" : undefined;
  return { keys, ...(readsAll && { all: true }), ...(inside.length > 0 && { inside }) };
}

/** What a pattern reads of its value; nothing for any other target. */
export function shapeOf(context: Context, target: t.Node): ReadKind | undefined {
  if (target.type === "AssignmentPattern") return shapeOf(context, target.left);
  if (target.type === "ArrayPattern") return arrayShape(context, target);
  return target.type === "ObjectPattern" ? objectShape(context, target) : undefined;
}

function acceptedShape(context: Context, path: NodePath, target: t.Node, value: t.Node): ReadKind | undefined {
  const shape = shapeOf(context, target);
  // Bundlers see which exports such a pattern takes.
  const isImport = requiredSource(value) !== undefined || value.type === "AwaitExpression";
  return shape && !isImport && context.acceptRead(path, undefined, target) ? shape : undefined;
}

/**     const { x } = o   →   const { x } = _readAs(o, { keys: ["x"] }) */
export function visitDeclarator(path: NodePath<t.VariableDeclarator>, context: Context): void {
  const { node } = path;
  const shape = node.init && acceptedShape(context, path, node.id, node.init);
  if (shape) node.init = readAs(context, node.init!, shape);
}

/** The same for a default: `{ a: { x } = o }`. */
export function visitDefault(path: NodePath<t.AssignmentPattern>, context: Context): void {
  const { node } = path;
  const isEmpty = node.right.type === "ObjectExpression" && !node.right.properties.length;
  const shape = !isEmpty && acceptedShape(context, path, node.left, node.right);
  if (shape) node.right = readAs(context, node.right, shape);
}

/**     r = { x } = o   →   r = (_source = o, { x } = _readAs(_source, { keys: ["x"] }), _source) */
export function visitDestructuring(path: NodePath<t.AssignmentExpression>, context: Context): void {
  const { node } = path;
  const shape = acceptedShape(context, path, node.left, node.right);
  if (!shape) return;
  if (isResultUnused(path)) return void (node.right = readAs(context, node.right, shape));
  // For a nested pattern, `_readAs` gives a wrapper. The assignment's result must still be the real object.
  const operands = new Operands(context, path);
  const source = operands.hold(node.right, "source", true);
  node.right = readAs(context, source(), shape);
  context.replace(path, operands.variables.close(operands.endWith(node, source())), { keepsComments: true });
}
