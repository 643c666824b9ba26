// The code that the plugin leaves alone, each with the reason that `onwrite explain` shows.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { requiredSource } from "./module-format.ts";
import type { Place } from "./places.ts";

const IGNORE = /^[\s*]*onwrite-ignore(?![\w-])/;
const IGNORE_FILE = /^[\s*]*onwrite-ignore-file(?![\w-])/;

/** Test runners move these calls above the imports, ours included. */
const HOISTED_CALLS = new Set([
  "jest.mock",
  "jest.unstable_mockModule",
  "vi.mock",
  "vi.hoisted",
  "vitest.mock",
  "vitest.hoisted",
]);

/** Matches `/internal` by its name, by its path as the loaders give it, and as Vite's dev server rewrites it. */
export const NAMES_RUNTIME = /babel-plugin-onwrite[/_]internal|dist[\\/]+(commonjs[\\/]+)?runtime[\\/]+internal\.js/;

const isInternal = (source: string | undefined) => NAMES_RUNTIME.test(source ?? "");

function loadsRuntime(statement: t.Statement): boolean {
  // An import with no names is the user's own, to load the runtime early.
  if (statement.type === "ImportDeclaration")
    return isInternal(statement.source.value) && statement.specifiers.length > 0;
  return (
    statement.type === "VariableDeclaration" &&
    statement.declarations.some(({ init }) =>
      isInternal(requiredSource(init?.type === "ConditionalExpression" ? init.consequent : init)),
    )
  );
}

const hasWorkletDirective = ({ directives }: t.Program | t.BlockStatement) =>
  directives.some(({ value }) => value.value === "worklet");

/** A line of `/internal` that a minifier keeps. A bundle that has it holds compiled code, and our runtime too. */
const HOLDS_RUNTIME = /\.gateMirrors\.push\(/;

/**
 * Why a whole file is left alone, if it is. One that is instrumented already is not excluded for `onwrite run`, which
 * may watch names that the project's options left out.
 */
export function fileExclusion({ program, comments }: t.File, code: string, isFromCommand: boolean): string | undefined {
  if (comments?.some(({ value }) => IGNORE_FILE.test(value))) return "the file has // onwrite-ignore-file";
  if (!isFromCommand && (program.body.some(loadsRuntime) || HOLDS_RUNTIME.test(code)))
    return "the file is already instrumented";
  if (hasWorkletDirective(program)) return 'the file is a "worklet"';
  return undefined;
}

/** Whether a write is one that we made: an argument of `_emit`, the other branch of its gate, or a pattern's `_slot(…).value`. */
export function isCompiledWrite({ node, parent }: NodePath, code: string): boolean {
  const startOf = (part: t.Node) => code.slice(part.start ?? 0, (part.start ?? 0) + 120);
  if (node.type === "MemberExpression") return /^[^"'[]*slot\d*\)?\(/.test(startOf(node));
  const call = parent.type === "ConditionalExpression" ? parent.consequent : parent;
  return call.type === "CallExpression" && /^[^"']*emit\d*\)?\([^"']*before\d*\)?\(/.test(startOf(call));
}

function hoistedCall({ callee }: t.CallExpression): string | undefined {
  if (callee.type !== "MemberExpression" || callee.property.type !== "Identifier") return undefined;
  // `jest.mock(…).mock(…)` is hoisted too.
  let root = callee.object;
  while (root.type === "CallExpression" && root.callee.type === "MemberExpression") root = root.callee.object;
  const name = root.type === "Identifier" ? `${root.name}.${callee.property.name}` : "";
  return HOISTED_CALLS.has(name) ? name : undefined;
}

export const followsIgnoreComment = (node: t.Node): boolean =>
  !!node.leadingComments?.some(({ value }) => IGNORE.test(value));

export function exclusion(write: Place): string | undefined {
  for (let path: Place | null = write; path; path = path.parentPath) {
    const { node, parent } = path;
    if (followsIgnoreComment(node)) return "it follows // onwrite-ignore";
    if (node.type === "BlockStatement" && hasWorkletDirective(node)) return 'it is in a "worklet" function';
    // Our own names would be looked up on the object.
    if (parent.type === "WithStatement" && path.key === "body") return "it is in a with statement";
    const hoisted = parent.type === "CallExpression" && path.listKey === "arguments" && hoistedCall(parent);
    if (hoisted) return `it is in a ${hoisted} factory`;
  }
  return undefined;
}
