// `const { assign } = Object` and `export const extend = Object.assign` give a writing function another name. Only the
// runtime can tell for sure what a call runs, and asking it at every call would be slow. So it is asked where the
// variable's value, or else its name, hints at such a function.
import type * as t from "@babel/types";
import { MUTATING_FUNCTIONS } from "./mutators.ts";
import { isMember, isNamed, propertyName, staticKey, unwrap } from "./syntax.ts";

type Call = t.CallExpression | t.OptionalCallExpression;

/** `assign`, `objectAssign`, `$extend`, `nativeDefineProperty2`. */
const HINTING_NAME = /(assign|extend|define_?propert(y|ies)|delete_?property)[$\d]*$/i;

/** Whether `key` of `object` is a writing function, as `assign` of `Object` and of `globalThis.Object` is. */
export function namespaceOf(wrapped: t.Node, key: string | undefined): string | undefined {
  const object = unwrap(wrapped);
  const isOfGlobal = isMember(object) && isNamed(object.object, "globalThis");
  const name = isOfGlobal ? staticKey(object) : (object as t.Identifier).name;
  return MUTATING_FUNCTIONS.get(name!)?.includes(key!) ? name : undefined;
}

/** The function in `(0, lib.f)(x)`, and in the `(_callee = f)(x)` that `reads` writes. */
export function calledFunction(callee: t.Node): t.Node {
  const node = unwrap(callee);
  if (node.type === "SequenceExpression") return calledFunction(node.expressions.at(-1)!);
  return node.type === "AssignmentExpression" && node.operator === "=" ? calledFunction(node.right) : node;
}

/** Whether a value may be a writing function: `Object.assign`, `Object.assign || fallback`, or a hinting name. */
function hints(wrapped: t.Node): boolean {
  const node = calledFunction(wrapped);
  if (node.type === "LogicalExpression") return hints(node.left) || hints(node.right);
  if (node.type === "ConditionalExpression") return hints(node.consequent) || hints(node.alternate);
  if (!isMember(node)) return node.type === "Identifier" && HINTING_NAME.test(node.name);
  return !!namespaceOf(node.object, staticKey(node)) || HINTING_NAME.test(staticKey(node) ?? "");
}

/** The variables that a node gives such a value: the `merge` of `merge = Object.assign` or of `{ assign: merge } = Object`. */
function aliasesMadeBy(node: t.Node): string[] {
  if (node.type === "ImportSpecifier") return hints(node.imported) ? [node.local.name] : [];
  const [target, value] =
    node.type === "VariableDeclarator"
      ? [node.id, node.init]
      : node.type === "AssignmentExpression" || node.type === "AssignmentPattern"
        ? [node.left, node.right]
        : [];
  if (!target || !value) return [];
  if (target.type !== "ObjectPattern") return target.type === "Identifier" && hints(value) ? [target.name] : [];
  return target.properties.flatMap((property) => {
    const key = propertyName(property);
    if (property.type !== "ObjectProperty" || !(namespaceOf(value, key) || HINTING_NAME.test(key ?? ""))) return [];
    const variable = property.value.type === "AssignmentPattern" ? property.value.left : property.value;
    return variable.type === "Identifier" ? variable.name : [];
  });
}

/** The names of a file's variables that may hold a writing function. Scopes are not told apart: a guess too many is safe. */
export function aliasesIn(types: typeof t, program: t.Program, code: string): Set<string> {
  const aliases = new Set<string>();
  if (!code || /assign|extend(?!s)|property|properties|Reflect/i.test(code))
    types.traverseFast(program, (node) => aliasesMadeBy(node).forEach((name) => aliases.add(name)));
  return aliases;
}

/** Whether a call may run a writing function under another name. Each takes an object, and what to do to it. */
export function mayCallAlias({ callee, arguments: args }: Call, aliases: Set<string>): boolean {
  if (args.length < 2 && args[0]?.type !== "SpreadElement") return false;
  const called = calledFunction(callee);
  return (called.type === "Identifier" && aliases.has(called.name)) || hints(called);
}
