// An effect may make an object, read it and write to it. That is no reason to run the effect again, but the runtime
// cannot see an object being made. So wherever code stores or returns a new object, we pass it through `_readAs(…,
// "made")`.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { globalName } from "../../analysis/callees.ts";
import { isMember, staticKey, unwrap } from "../../analysis/syntax.ts";
import { readAs } from "../../builders/read.ts";
import type { Context } from "../../context.ts";

const MAKING_FUNCTIONS =
  /^(Array(\.from)?|Object\.(create|fromEntries|keys|values|entries)|JSON\.parse|structuredClone)$/;
const COPYING_METHODS = /^(slice|map|filter|concat|split|toSorted|toReversed)$/;

function makesObject(wrapped: t.Node, path: NodePath): boolean {
  const node = unwrap(wrapped);
  // A call that needed a temporary comes after it, in a sequence.
  if (node.type === "SequenceExpression") return makesObject(node.expressions.at(-1)!, path);
  if (node.type !== "CallExpression") return /^(Object|Array|New)Expression$/.test(node.type);
  const { callee } = node;
  const method = (isMember(callee) && staticKey(callee)) || "";
  if (method === "fill") return makesObject((callee as t.MemberExpression).object, path);
  return COPYING_METHODS.test(method) || MAKING_FUNCTIONS.test(globalName(callee, path) ?? "");
}

/**     { a: [] }   →   _readAs({ a: _readAs([], "made") }, "made") */
function marked(context: Context, path: NodePath, value: t.Expression): t.Expression {
  if (!makesObject(value, path)) return value;
  const node = unwrap(value);
  // `__proto__: {}` keeps its meaning: it is the key that makes it special.
  for (const property of node.type === "ObjectExpression" ? node.properties : [])
    if (property.type === "ObjectProperty") property.value = marked(context, path, property.value as t.Expression);
  return readAs(context, value, "made");
}

/** The node and the key under which a value is kept, if this syntax keeps one. */
function placeOf({ node, scope }: NodePath): [holder: object, key: string | number] | undefined {
  switch (node.type) {
    case "VariableDeclarator":
      return node.id.type === "Identifier" ? [node, "init"] : undefined;
    case "AssignmentExpression": {
      // What goes into `??=`, or into a variable of an outer function, is made once and outlives the run.
      const binding = node.left.type === "Identifier" ? scope.getBinding(node.left.name) : undefined;
      const isLocal = !!binding && binding.scope.getFunctionParent() === scope.getFunctionParent();
      return node.operator === "=" && (isLocal || isMember(node.left)) ? [node, "right"] : undefined;
    }
    case "MemberExpression":
      return node.object.type === "NewExpression" ? [node, "object"] : undefined;
    case "ReturnStatement":
      return [node, "argument"];
    case "ArrowFunctionExpression":
      return [node, "body"];
    case "ClassProperty":
    case "ClassPrivateProperty":
      return node.static ? undefined : [node, "value"];
    case "CallExpression":
      return isMember(node.callee) && staticKey(node.callee) === "reduce" ? [node.arguments, 1] : undefined;
    default:
      return undefined;
  }
}

export function visitMaker(path: NodePath, context: Context): void {
  const [holder, key] = (placeOf(path) ?? []) as [Record<string | number, t.Expression | null>?, (string | number)?];
  const value = holder?.[key!];
  if (value && context.turn !== "first" && makesObject(value, path) && context.isTracked(path))
    holder[key!] = marked(context, path, value);
}
