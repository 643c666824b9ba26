// Node and the bundlers find a CommonJS module's exports by looking for certain shapes in its text.
import type * as t from "@babel/types";
import { isMember, isNamed, staticKey, unwrap, type Member } from "./syntax.ts";

export const DEFINES_EXPORTS = "it defines CommonJS exports, which tools find by their text";

const isModuleExports = (node: t.Node) =>
  isMember(node) && isNamed(node.object, "module") && staticKey(node) === "exports";

export const isExportsObject = (node: t.Node): boolean => isNamed(node, "exports") || isModuleExports(node);

/** `module.exports = …`, and the `exports[key] = other[key]` of a compiled `export *`. */
export function isExportAssignment(target: Member, value: t.Node): boolean {
  if (isModuleExports(target)) return true;
  const source = unwrap(value);
  return (
    isExportsObject(target.object) &&
    target.computed &&
    target.property.type === "Identifier" &&
    isMember(source) &&
    source.computed &&
    isNamed(source.property, target.property.name)
  );
}

/** A longer statement that is given `exports` is a wrapper around the whole program, as in UMD. */
const LONGEST_EXPORT = 500;

/** `Object.defineProperty(exports, …)`, and the `Object.keys(other).forEach(…)` of a compiled `export *`. */
export function isExportStatement(statement: t.Node, code: string): boolean {
  if (statement.type !== "ExpressionStatement" || statement.expression.type !== "CallExpression") return false;
  if (!statement.loc || statement.end! - statement.start! >= LONGEST_EXPORT) return false;
  if (statement.expression.arguments.some(isExportsObject)) return true;
  const text = code.slice(statement.start!, statement.end!);
  return text.startsWith("Object.keys(") && /\bexports[[,]/.test(text);
}
