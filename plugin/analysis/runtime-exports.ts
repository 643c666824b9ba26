// Which function of `/runtime` a call runs.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { requiredSource } from "./module-format.ts";

export const RUNTIME = "babel-plugin-onwrite/runtime";

/** The runtime export that a variable stands for; `"*"` for the whole module. */
function exportBehind(path: NodePath, name: string): string | undefined {
  const declaration = path.scope.getBinding(name)?.path;
  if (!declaration) return undefined;
  const { node, parent } = declaration;
  if (parent.type === "ImportDeclaration" && parent.source.value === RUNTIME) {
    return node.type === "ImportSpecifier"
      ? node.imported.type === "Identifier"
        ? node.imported.name
        : node.imported.value
      : "*";
  }
  if (node.type !== "VariableDeclarator" || requiredSource(node.init) !== RUNTIME) return undefined;
  if (node.id.type !== "ObjectPattern") return "*";
  for (const property of node.id.properties) {
    if (property.type !== "ObjectProperty" || property.key.type !== "Identifier") continue;
    if (property.value.type === "Identifier" && property.value.name === name) return property.key.name;
  }
  return undefined;
}

export function calledExport(call: NodePath<t.CallExpression>): string | undefined {
  const { callee } = call.node;
  if (callee.type === "Identifier") return exportBehind(call, callee.name);
  if (
    callee.type !== "MemberExpression" ||
    callee.object.type !== "Identifier" ||
    callee.property.type !== "Identifier"
  )
    return undefined;
  return exportBehind(call, callee.object.name) === "*" ? callee.property.name : undefined;
}
