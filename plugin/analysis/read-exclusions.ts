// The reads that are left alone, each with the reason that `onwrite explain` shows.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { DEFINES_EXPORTS, isExportStatement } from "./commonjs-exports.ts";
import { isGeneratedName } from "./callees.ts";
import { declaresMemoCache } from "./memo-cache.ts";
import { isCounterRead } from "./counters.ts";
import { requiredSource } from "./module-format.ts";
import { isMember, isNamed, staticKey, unwrap, type Member } from "./syntax.ts";

const BY_TEXT = "tools find it by its text";

/** Built-ins and a build's constants, such as `Math` and `__APP__`, and what bundlers look for. */
const FIXED_GLOBAL = /^([A-Z_].*|process|module|require|console|navigator|arguments)$/;
export const TEST_RUNNER = /^(jest|vi|vitest)$/;

/**
 * Whether the members of an object have to stay as they are written. Either they never change, as with `Math`, or a
 * tool looks for their text, as with `process.env.NODE_ENV`, `import.meta.hot` and `jest.mock`.
 */
export function isFoundByText(wrapped: t.Node, path: NodePath): boolean {
  const node = unwrap(wrapped);
  if (node.type === "MetaProperty" || requiredSource(node) !== undefined) return true;
  if (isMember(node))
    return /^(env|hot|serviceWorker)$/.test(staticKey(node) ?? "") && isFoundByText(node.object, path);
  if (node.type === "CallExpression") return isMember(node.callee) && startsAtTestRunner(node.callee);
  if (node.type !== "Identifier" || isGeneratedName(node)) return false;
  const binding = path.scope.getBinding(node.name);
  if (TEST_RUNNER.test(node.name)) return !binding || binding.kind === "module";
  if (binding) return binding.path.isImportNamespaceSpecifier() || binding.path.isTSEnumDeclaration();
  return FIXED_GLOBAL.test(node.name);
}

function startsAtTestRunner({ object }: Member): boolean {
  while (object.type === "CallExpression" && isMember(object.callee)) object = object.callee.object;
  return object.type === "Identifier" && TEST_RUNNER.test(object.name);
}

function isMemoCache(node: t.Node, path: NodePath): boolean {
  const binding = node.type === "Identifier" ? path.scope.getBinding(node.name) : undefined;
  return !!binding && declaresMemoCache(binding.path.node, binding.path);
}

export function memberExclusion(member: Member, path: NodePath): string | undefined {
  if (isCounterRead(path)) return "it only counts, as += does";
  if (isMemoCache(member.object, path)) return "it is React Compiler's cache";
  const isNamespace = isNamed(member.object, "globalThis") && /^(Object|Reflect)$/.test(staticKey(member) ?? "");
  if (isNamespace || isFoundByText(member.object, path))
    return `it is a built-in, a module or a constant, or ${BY_TEXT}`;
  return undefined;
}

export function readExclusion(read: NodePath, code: string): string | undefined {
  let isInFunction = false;
  for (let path = read; path.parentPath; path = path.parentPath) {
    const { parent } = path;
    isInFunction ||= path.isFunction();
    if (parent.type === "TSEnumMember" || /^TS\w+Signature$/.test(parent.type)) return "it is part of a type";
    if (parent.type === "Decorator" && !isInFunction) return "it names a decorator";
    if (parent.type === "Program" && isExportStatement(path.node, code)) return DEFINES_EXPORTS;
  }
  return undefined;
}

/**
 * No computed value is running while a module loads. A call to the runtime there would only keep a bundler from dropping
 * the statement, and a framework from finding it by its shape.
 */
export function isAtModuleLevel(read: NodePath): boolean {
  const owner = read.find((path) => path.isFunction() || path.isClassBody() || path.isProgram())!;
  return owner.isProgram() && owner.node.sourceType === "module";
}
