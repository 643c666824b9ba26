// Questions about syntax that several visitors ask.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import type { Place } from "./places.ts";

export type Member = t.MemberExpression | t.OptionalMemberExpression;

const WRAPPERS = new Set([
  "ParenthesizedExpression",
  "TSAsExpression",
  "TSSatisfiesExpression",
  "TSNonNullExpression",
  "TSTypeAssertion",
  "TSInstantiationExpression",
  "TypeCastExpression",
  "AsExpression",
  "AsConstExpression",
]);

const isWrapper = (node: t.Node): node is t.Node & { expression: t.Expression } => WRAPPERS.has(node.type);

/** The expression inside parentheses and TypeScript or Flow casts. */
export function unwrap(node: t.Node): t.Node {
  while (isWrapper(node)) node = node.expression;
  return node;
}

/** The outermost of the parentheses and casts around an expression. */
export function withWrappers(path: NodePath): NodePath;
export function withWrappers(path: Place): Place;
export function withWrappers(path: Place): Place {
  while (isWrapper(path.parent)) path = path.parentPath!;
  return path;
}

export const isMember = (node: t.Node): node is Member =>
  node.type === "MemberExpression" || node.type === "OptionalMemberExpression";

export const isNamed = (node: t.Node, name: string): boolean => node.type === "Identifier" && node.name === name;

export function staticString(wrapped: t.Node): string | undefined {
  const node = unwrap(wrapped);
  if (node.type === "StringLiteral") return node.value;
  if (node.type === "TemplateLiteral" && !node.expressions.length) return node.quasis[0]?.value.cooked ?? undefined;
  return undefined;
}

/** The key, if it is known at compile time. A private name comes with its `#`. */
export function staticKey({ property, computed }: Member): string | undefined {
  if (property.type === "PrivateName") return `#${property.id.name}`;
  if (!computed) return (property as t.Identifier).name;
  const key = unwrap(property);
  if (key.type === "NumericLiteral") return String(key.value);
  // `o["#x"]` is no private name, and must not be taken for one.
  const name = staticString(key);
  return name?.startsWith("#") ? undefined : name;
}

/** Keys that change an array's other keys too. */
export const isCollectionKey = (key: string): boolean => /^(length|\d+)$/.test(key);

export function isPrimitiveLiteral(node: t.Node): boolean {
  if (node.type === "UnaryExpression")
    return /^(-|!|void)$/.test(node.operator) && node.argument.type === "NumericLiteral";
  return (
    /^(String|Numeric|Boolean|Null|BigInt)Literal$/.test(node.type) ||
    (node.type === "TemplateLiteral" && !node.expressions.length)
  );
}

/** Whether the result is certain to be no object, so that using it as a key runs no code. */
export const yieldsPrimitive = (node: t.Node): boolean =>
  isPrimitiveLiteral(node) || /^((Binary|Unary|Update)Expression|TemplateLiteral)$/.test(node.type);

/** Whether nothing looks at an expression's result. */
export function isResultUnused(path: NodePath): boolean {
  const { parent, key } = path;
  if (parent.type === "ForStatement") return key === "init" || key === "update";
  if (parent.type === "SequenceExpression")
    return key !== parent.expressions.length - 1 || isResultUnused(path.parentPath!);
  if (parent.type !== "ExpressionStatement") return false;
  // Outside functions, a statement can give a script or a `do` expression its value.
  const owner = path.findParent(
    (ancestor) => ancestor.isFunction() || ancestor.isDoExpression() || ancestor.isProgram(),
  )!;
  return owner.isFunction() || (owner.isProgram() && owner.node.sourceType === "module");
}

/** The pattern or loop that assigns to this expression, if one does. */
export function assignerOf({ parent, parentPath, key }: Place): string | undefined {
  switch (parent.type) {
    case "ArrayPattern":
    case "RestElement":
      return parent.type;
    case "AssignmentPattern":
    case "ForInStatement":
    case "ForOfStatement":
      return key === "left" ? parent.type : undefined;
    case "ObjectProperty":
      return key === "value" && parentPath!.parent.type === "ObjectPattern" ? "ObjectPattern" : undefined;
    default:
      return undefined;
  }
}

/** Whether evaluating it at `path` runs no code, and gives the same value twice in a row. A global could be a getter. */
export function isInert(wrapped: t.Node, path: NodePath): boolean {
  const node = unwrap(wrapped);
  if (node.type !== "Identifier") return node.type === "ThisExpression" || isPrimitiveLiteral(node);
  return node.name === "undefined" || !!path.scope.getBinding(node.name);
}

/** The name of a property, a field or a method, if it is known at compile time. */
export function propertyName(property: t.Node): string | undefined {
  if (!("key" in property) || !property.key) return undefined;
  const { key } = property;
  if (key.type === "PrivateName") return `#${key.id.name}`;
  if (key.type === "NumericLiteral") return String(key.value);
  return key.type === "Identifier" && !("computed" in property && property.computed) ? key.name : staticString(key);
}

/** Whether a node is `o.#x` or `super.x`, which a compiler for older engines turns into a call. */
export const isPrivateOrSuper = (node: t.Node): boolean =>
  isMember(node) && (node.property.type === "PrivateName" || node.object.type === "Super");

/**
 * Whether a program has an arrow, a class, a `let` or a `const`. A node with no position does not count: another plugin
 * added it, and may be about to lower it.
 */
export function usesEs2015(types: typeof t, program: t.Program): boolean {
  const isNew = (node: t.Node) =>
    !!node.loc &&
    (node.type === "VariableDeclaration"
      ? node.kind !== "var"
      : /^(ArrowFunctionExpression|ClassBody)$/.test(node.type));
  let isFound = program.body.some(isNew);
  if (!isFound) types.traverseFast(program, (node) => void (isFound ||= isNew(node)));
  return isFound;
}

/**
 * The name of a compiler's helper, in lower case and without `_` or a number. Each of `_objectSpread2`,
 * `_object_spread._` and `(0, _objectSpread.default)` gives "objectspread", and `tslib_1.__assign` gives "assign".
 * `inner` looks through a tracked read.
 */
export function helperName(callee: t.Node, inner = (node: t.Node) => node): string | undefined {
  const node = unwrap(callee.type === "SequenceExpression" ? callee.expressions.at(-1)! : callee);
  const name = isMember(node) ? staticKey(node) : node.type === "Identifier" ? node.name : undefined;
  if (isMember(node) && (name === "default" || name === "_")) return helperName(inner(node.object), inner);
  return name?.startsWith("_") ? name.replace(/_|\d+$/g, "").toLowerCase() : undefined;
}
