// What can be told at compile time about the function that a call runs.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { innerOf } from "../builders/callee-text.ts";
import { exclusion } from "./exclusions.ts";
import { requiredSource } from "./module-format.ts";
import { isMember, staticKey, unwrap } from "./syntax.ts";

/** Whether it is a temporary or a helper that a plugin has added, which the scope may not know. */
export const isGeneratedName = (node: t.Node): boolean =>
  node.type === "Identifier" && !node.loc && node.name[0] === "_";

/** `"Object.keys"` or `"structuredClone"`, if the callee is a global or a member of one. */
export function globalName(callee: t.Node, path: NodePath): string | undefined {
  if (callee.type === "Identifier")
    return path.scope.getBinding(callee.name) || isGeneratedName(callee) ? undefined : callee.name;
  const owner = isMember(callee) && callee.object.type === "Identifier" && globalName(callee.object, path);
  return owner ? `${owner}.${staticKey(callee)}` : undefined;
}

/**
 * The function in `(0, lib.f)(x)`, which is how compilers call an import with no `this`, and in the `(_callee = f)(x)`
 * that `reads` writes.
 */
export function bareCallee(callee: t.Node): t.Node {
  const node = unwrap(callee);
  if (node.type === "SequenceExpression") return bareCallee(node.expressions.at(-1)!);
  return node.type === "AssignmentExpression" && node.operator === "=" ? bareCallee(node.right) : node;
}

/** The `useMemo` of `useMemo(…)`, `React.useMemo(…)` and `(0, _react.useMemo)(…)`. An import goes by its exported name. */
export function calleeName(callee: t.Node, path: NodePath): string {
  const node = bareCallee(callee);
  if (isMember(node)) return staticKey(node) ?? "";
  if (node.type !== "Identifier") return "";
  const declaration = path.scope.getBinding(node.name)?.path.node;
  return declaration?.type === "ImportSpecifier" && declaration.imported.type === "Identifier"
    ? declaration.imported.name
    : node.name;
}

/** The module that a callee, or the object that it is a member of, was imported or required from. */
export function calleeSource(callee: t.Node, path: NodePath): string | undefined {
  let root = bareCallee(callee);
  while (isMember(root)) root = unwrap(innerOf(root.object));
  const declaration = root.type === "Identifier" ? path.scope.getBinding(root.name)?.path : undefined;
  if (declaration?.parent.type === "ImportDeclaration") return declaration.parent.source.value;
  const init =
    declaration?.isVariableDeclarator() && declaration.node.init ? innerOf(declaration.node.init) : undefined;
  // Compilers wrap it: `_interopRequireDefault(require("x"))`.
  return requiredSource(init) ?? (init?.type === "CallExpression" ? requiredSource(init.arguments[0]) : undefined);
}

/** Whether it names a function or a class of this file that is compiled. */
export function isLocalFunction(callee: t.Node, path: NodePath): boolean {
  const binding = callee.type === "Identifier" ? path.scope.getBinding(callee.name) : undefined;
  if (!binding?.constant || binding.kind === "param") return false;
  const { node } = binding.path;
  const value = node.type === "VariableDeclarator" && node.id.type === "Identifier" ? node.init : node;
  return !!value && /Function|^Class/.test(unwrap(value).type) && !exclusion(binding.path);
}

export const isHookName = (name: string): boolean => /^use([A-Z\d]|$)/.test(name);

/** What JSX is compiled to. */
export const isJsxCall = (callee: t.Node, path: NodePath): boolean =>
  /^(_*jsx(s|DEV)?\d*|_?createElement)$/.test(calleeName(callee, path)) && !globalName(bareCallee(callee), path);
