// `const { assign } = Object` and `export const extend = Object.assign` give a writing function another name. Only the
// runtime can tell for sure what a call runs, and asking it at every call would be slow. So it is asked where the
// variable's value, or else its name, hints at such a function.
import type * as t from "@babel/types";
import { bareCallee } from "./callees.ts";
import { HINTS_AT_FUNCTION, MUTATING_FUNCTIONS } from "./mutators.ts";
import { isMember, isNamed, propertyName, staticKey, unwrap } from "./syntax.ts";

type Call = t.CallExpression | t.OptionalCallExpression;

/** The `Object` of `Object.assign` and of `globalThis.Object.assign`, if `key` is one of its writing functions. */
export function namespaceOf(wrapped: t.Node, key: string | undefined): string | undefined {
  const object = unwrap(wrapped);
  const isOfGlobal = isMember(object) && isNamed(object.object, "globalThis");
  const name = isOfGlobal ? staticKey(object) : (object as t.Identifier).name;
  return MUTATING_FUNCTIONS.get(name!)?.includes(key!) ? name : undefined;
}

/** The name of a variable, or the key of a member. */
const nameOf = (node: t.Node) =>
  isMember(node) ? staticKey(node) : node.type === "Identifier" ? node.name : undefined;

const isHint = (name: string | undefined, aliases: Set<string>) =>
  !!name && (aliases.has(name) || HINTS_AT_FUNCTION.test(name));

/** Whether a value may be a writing function: `Object.assign`, `Object.assign || fallback`, or a name that hints at one. */
function hints(wrapped: t.Node, aliases: Set<string>): boolean {
  const node = bareCallee(wrapped);
  if (node.type === "LogicalExpression") return hints(node.left, aliases) || hints(node.right, aliases);
  if (node.type === "ConditionalExpression") return hints(node.consequent, aliases) || hints(node.alternate, aliases);
  return (isMember(node) && !!namespaceOf(node.object, staticKey(node))) || isHint(nameOf(node), aliases);
}

/** What a node gives a value to, and that value. */
function assignedBy(node: t.Node): [target: t.Node, value: t.Node | null | undefined] | undefined {
  if (node.type === "VariableDeclarator") return [node.id, node.init];
  if (node.type === "ImportSpecifier") return [node.local, node.imported];
  return node.type === "AssignmentExpression" || node.type === "AssignmentPattern"
    ? [node.left, node.right]
    : undefined;
}

/** The names that a node gives such a value: the `merge` of `merge = Object.assign` or of `{ assign: merge } = Object`. */
function aliasesMadeBy(node: t.Node, aliases: Set<string>): (string | undefined)[] {
  if (/^(Object|Class\w*)Property$/.test(node.type)) {
    const { value } = node as t.ClassProperty;
    return value && hints(value, aliases) ? [propertyName(node)] : [];
  }
  const [target, value] = assignedBy(node) ?? [];
  if (!target || !value) return [];
  if (target.type !== "ObjectPattern") return hints(value, aliases) ? [nameOf(target)] : [];
  return target.properties.map((property) => {
    const key = propertyName(property);
    if (property.type !== "ObjectProperty" || !(namespaceOf(value, key) || isHint(key, aliases))) return undefined;
    return nameOf(property.value.type === "AssignmentPattern" ? property.value.left : property.value);
  });
}

/**
 * The names of a file's variables and properties that may hold a writing function. Scopes and objects are not told apart:
 * a guess too many is safe.
 */
export function aliasesIn(types: typeof t, program: t.Program, code: string): Set<string> {
  const aliases = new Set<string>();
  if (code && !/assign|extend(?!s)|property|properties|Reflect/i.test(code)) return aliases;
  types.traverseFast(program, (node) => {
    for (const name of aliasesMadeBy(node, aliases)) if (name) aliases.add(name);
  });
  return aliases;
}

/**
 * Whether a call may run a writing function under another name. Each takes an object, and what to do to it.
 * `extend({}, a)` only builds a new object. It stays as it is, so that a bundler can still drop it.
 */
export function mayCallAlias({ callee, arguments: [first, second] }: Call, aliases: Set<string>): boolean {
  const hasTarget = first?.type === "SpreadElement" || (!!second && unwrap(first!).type !== "ObjectExpression");
  return hasTarget && hints(callee, aliases);
}
