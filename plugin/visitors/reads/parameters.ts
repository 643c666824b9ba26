import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { readAs } from "../../builders/read.ts";
import { blockOf } from "../../builders/temporaries.ts";
import type { Context } from "../../context.ts";
import { isMember } from "../../analysis/syntax.ts";
import { shapeOf } from "./pattern.ts";

type Parameter = t.Function["params"][number];

const targetOf = (parameter: Parameter): t.Node =>
  parameter.type === "AssignmentPattern"
    ? parameter.left
    : parameter.type === "RestElement"
      ? parameter.argument
      : parameter;

/** The variables that these nodes declare or use. */
function namesIn({ t }: Context, nodes: t.Node[]): Set<string> {
  const keys = new Set<t.Node>();
  const names = new Set<string>();
  for (const root of nodes) {
    t.traverseFast(root, (node) => {
      if (isMember(node) && !node.computed) keys.add(node.property);
      if (node.type === "ObjectProperty" && !node.computed && !node.shorthand) keys.add(node.key);
      if (node.type === "Identifier" && !keys.has(node)) names.add(node.name);
    });
  }
  return names;
}

/** Whether the parameters would mean the same at the top of the body. */
function canMove(context: Context, { node, scope }: NodePath<t.Function>): boolean {
  const { t } = context;
  // A generator's body starts later.
  if (node.generator || scope.hasGlobal("eval")) return false;
  if (
    node.params.some(
      (parameter) => parameter.type === "TSParameterProperty" || (parameter as t.Identifier).decorators?.length,
    )
  )
    return false;
  const names = namesIn(context, node.params);
  const topLevel = new Set<t.Node>(node.body.type === "BlockStatement" ? node.body.body : []);
  let isSafe = !names.has("arguments");
  t.traverseFast(node.body, (inner) => {
    if (inner.type === "Identifier" && inner.name === "arguments" && node.type !== "ArrowFunctionExpression")
      isSafe = false;
    const isHoisted =
      inner.type === "FunctionDeclaration" || (inner.type === "VariableDeclaration" && inner.kind === "var");
    if (!isHoisted && !(topLevel.has(inner) && t.isDeclaration(inner))) return;
    if (Object.keys(t.getOuterBindingIdentifiers(inner)).some((name) => names.has(name))) isSafe = false;
  });
  return isSafe;
}

/** Returns the declarator that does the parameter's work, and the plain parameter that takes its place. */
function move(context: Context, parameter: Parameter, index: number): [t.VariableDeclarator, Parameter] {
  const { t, temporaries } = context;
  const name = () => t.identifier(temporaries.name("argument", index));
  const nothing = () => t.unaryExpression("void", t.numericLiteral(0));
  const target = targetOf(parameter) as t.ObjectPattern | t.Identifier;
  // The type stays with the parameter, for decorator metadata.
  const plain = Object.assign(name(), { typeAnnotation: target.typeAnnotation, optional: target.optional });
  Object.assign(target, { typeAnnotation: null, optional: null });
  const shape = shapeOf(context, target);
  const value = shape ? readAs(context, name(), shape) : name();
  if (parameter.type === "RestElement")
    return [t.variableDeclarator(target, value), Object.assign(parameter, { argument: plain })];
  if (parameter.type !== "AssignmentPattern") return [t.variableDeclarator(target, value), plain];
  // Inside a pattern, a default keeps its rules, such as naming a function.
  const pattern = t.objectPattern([t.objectProperty(t.identifier("value"), parameter)]);
  const box = t.objectExpression([t.objectProperty(t.identifier("value"), value)]);
  return [t.variableDeclarator(pattern, box), t.assignmentPattern(plain, nothing())];
}

/**
 *     ({ x }) => x          →   _argument => { let { x } = _readAs(_argument, { keys: ["x"] }); return x; }
 *     function* f({ x }) {} →   function* f({ x }) { _readAs(arguments[0], "deep"); }
 *
 * The second form is for a function whose parameters cannot move.
 */
export function visitParameters(path: NodePath<t.Function>, context: Context): void {
  const { t } = context;
  const { node } = path;
  const shapes = node.params.map((parameter) => shapeOf(context, targetOf(parameter)));
  const first = shapes.findIndex(Boolean);
  if (first < 0) return;
  const isMovable = canMove(context, path);
  const isStuck = !isMovable && node.type === "ArrowFunctionExpression";
  const reason = isStuck ? "the body declares a name that the parameters use: rename it" : undefined;
  if (!context.acceptRead(path, reason, node.params[first])) return;

  if (!isMovable) {
    const reads = shapes.flatMap((shape, index) => {
      const isFlat = shape === "all" || (typeof shape === "object" && !shape.inside && !shape.items);
      const argument = t.memberExpression(t.identifier("arguments"), t.numericLiteral(index), true);
      return shape ? [t.expressionStatement(readAs(context, argument, isFlat ? shape : "deep"))] : [];
    });
    if (!path.scope.hasOwnBinding("arguments")) blockOf(t, node).body.unshift(...reads);
    return;
  }
  const declarators: t.VariableDeclarator[] = [];
  // Only plain names stay. A default that stayed could not see the names that move: `(get = () => x, { x })`.
  node.params = node.params.map((parameter, index) => {
    const isPlain = targetOf(parameter).type === "Identifier" && parameter.type !== "AssignmentPattern";
    if (isPlain) return parameter;
    const [declarator, plain] = move(context, parameter, index);
    declarators.push(declarator);
    return plain;
  });
  blockOf(t, node).body.unshift(t.variableDeclaration("let", declarators));
}
