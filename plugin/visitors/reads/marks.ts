// Marks that tell the runtime which functions track their own reads.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { COMPILED_MARK } from "../../../runtime/state/read-kinds.ts";
import { globalName, isLocalFunction } from "../../analysis/callees.ts";
import { READING_NAMES, READS_BY_ARGUMENT } from "../../analysis/reading-methods.ts";
import { isMember, isPrimitiveLiteral, propertyName, staticKey, unwrap } from "../../analysis/syntax.ts";
import { innerOf } from "../../builders/callee-text.ts";
import { readAs } from "../../builders/read.ts";
import type { Context } from "../../context.ts";

function prepend({ t, unmapped }: Context, node: t.Function, mark: t.Expression): void {
  if (node.body.type !== "BlockStatement") {
    node.body = Object.assign(t.sequenceExpression([mark, node.body]), { loc: node.body.loc ?? null });
    return;
  }
  node.body.body.unshift(t.expressionStatement(mark));
  unmapped?.addStatement(node.body.body[0]!, node);
}

const idOf = ({ node, parent }: NodePath<t.Function>) =>
  node.type === "FunctionDeclaration" ? node.id : parent.type === "VariableDeclarator" ? parent.id : null;

function isExported(path: NodePath<t.Function>): boolean {
  const id = idOf(path);
  const uses = (id?.type === "Identifier" && path.parentPath.scope.getBinding(id.name)?.referencePaths) || [];
  // Babel lists the `export` of a declaration as a use of its name.
  return [path, ...uses].some(({ type, parent }) => /^Export/.test(type) || /^Export/.test(parent.type));
}

/**
 * A function may be sent elsewhere as text, as to `page.evaluate`, where a call of `_read` would throw. One that has no call
 * would work there. A method, a property or an exported declaration that takes arguments is hardly meant for that.
 */
function mayRunAsText({ t }: Context, path: NodePath<t.Function>): boolean {
  const isPublic =
    t.isMethod(path.node) || path.key === "value" || /^Export/.test(path.getStatementParent()!.parent.type);
  if (isPublic && path.node.params.length) return false;
  let hasCall = false;
  t.traverseFast(path.node.body, (inner) => void (hasCall ||= t.isCallExpression(inner)));
  return !hasCall;
}

/**
 * Whether it may be handed an object by a caller that cannot tell that it is compiled. With no mark, that caller would
 * depend on all below the object.
 */
function needsMark({ t }: Context, path: NodePath<t.Function>): boolean {
  const { node, parent } = path;
  if (t.isMethod(node) && node.kind === "set") return false;
  if (path.listKey === "arguments") {
    const callee = "callee" in parent ? parent.callee : undefined;
    const method = (callee && isMember(callee) && staticKey(callee)) || "";
    if ((READING_NAMES.test(method) && !READS_BY_ARGUMENT.test(method)) || method === "sort") return false;
  }
  if (!node.params.length) return isExported(path);
  const id = idOf(path);
  if (id?.type !== "Identifier" || !isLocalFunction(id, path.parentPath)) return true;
  const binding = path.parentPath.scope.getBinding(id.name)!;
  const isGlobal = binding.scope.path.isProgram({ sourceType: "script" });
  return isGlobal || !binding.referenced || binding.referencePaths.some(({ key }) => key !== "callee");
}

/**
 *     function f(o) {}   →   function f(o) { _read("@onwrite"); }
 *
 * One that may run as text gets `void "@onwrite"`. A minifier drops that, which costs its callers needless runs at worst.
 */
export function markFunction(path: NodePath<t.Function>, context: Context): void {
  const { t, runtime } = context;
  if (context.turn === "first" || !context.settings.dynamic) return;
  if (!needsMark(context, path) || !context.isTracked(path)) return;
  const mark = t.stringLiteral(COMPILED_MARK);
  prepend(
    context,
    path.node,
    mayRunAsText(context, path) ? t.unaryExpression("void", mark) : runtime.call("read", [mark]),
  );
}

/** `["url", "href"]` for `this.url.href`, if all of those keys are tracked. */
function keysBelowThis(context: Context, wrapped: t.Node): string[] | undefined {
  const node = unwrap(innerOf(wrapped));
  if (!isMember(node)) return node.type === "ThisExpression" ? [] : undefined;
  const key = staticKey(node);
  return key && context.settings.matches(key) ? keysBelowThis(context, node.object)?.concat(key) : undefined;
}

/** The members below `this` that a setter assigns. */
function assignedBy(context: Context, setter: t.Node): string[][] {
  const members: string[][] = [];
  context.t.traverseFast(setter, (node) => {
    const keys = node.type === "AssignmentExpression" && keysBelowThis(context, node.left);
    if (keys) members.push(keys);
  });
  return members;
}

/** Whether an expression is made only of constants, of arithmetic, and of members at or below those `assigned`. */
function readsOnly(context: Context, assigned: string[][], wrapped: t.Node, path: NodePath): boolean {
  const node = unwrap(wrapped);
  const all = (...parts: t.Node[]) => parts.every((part) => readsOnly(context, assigned, part, path));
  const keys = keysBelowThis(context, node);
  if (keys) return assigned.some((member) => member.every((key, index) => key === keys[index]));
  if (node.type === "BinaryExpression" || node.type === "LogicalExpression") return all(node.left, node.right);
  if (node.type === "ConditionalExpression") return all(node.test, node.consequent, node.alternate);
  if (node.type === "UnaryExpression") return all(node.argument);
  if (node.type === "CallExpression")
    return /^Math\./.test(globalName(node.callee, path) ?? "") && all(...node.arguments);
  return isPrimitiveLiteral(node);
}

/**
 *     get n() { return this.#n; }   →   get n() { _readAs(this, { keys: [], getter: "n" }); return this.#n; }
 *
 * `o.n = 2` has two records, one for `#n` and one for the setter. This spares an effect its second run. It is only for a
 * getter that reads what we see its setter assign. Anything else may change with no record but the setter's: a
 * variable, a host's object, or a field that uncompiled code stores.
 */
export function markGetter(path: NodePath<t.Function>, context: Context): void {
  const { node } = path;
  if (!context.t.isMethod(node) || node.kind !== "get") return;
  const [first] = node.body.body;
  const name = propertyName(node);
  const result = first?.type === "ReturnStatement" ? first.argument : undefined;
  if (name === undefined || !result) return;
  const isSetter = (other: t.Node) => context.t.isMethod(other) && other.kind === "set" && propertyName(other) === name;
  const index = (path.container as t.Node[]).findIndex(isSetter);
  if (index < 0) return;
  const setter = path.getSibling(index);
  if (!readsOnly(context, assignedBy(context, setter.node), result, path)) return;
  if (context.isTracked(path) && context.isTracked(setter))
    prepend(context, node, readAs(context, context.t.thisExpression(), { keys: [], getter: name }));
}
