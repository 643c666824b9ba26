// The option `components`. It has to see the code before `reads` has wrapped anything, but its own calls must not be
// taken for the program's. So it looks first, and returns the edits, which are made after the other visitors.
import type { NodePath, Visitor } from "@babel/core";
import type * as t from "@babel/types";
import { DIRECTIVE, hasDirective } from "../../analysis/components.ts";
import type { Context } from "../../context.ts";
import { visitFunction } from "./component.ts";
import { visitHookCall } from "./hook-call.ts";
import { visitMemoCache } from "./memo-cache.ts";
import type { Plan } from "./plan.ts";
import { visitAttribute, visitElementCall, visitSpreadAttribute } from "./ref.ts";

// Inner functions come first, and a function's own edit after those inside it.
const visitor: Visitor<Plan> = {
  Function: { exit: visitFunction },
  CallExpression: { exit: (path, plan) => (visitHookCall(path, plan), visitElementCall(path, plan)) },
  JSXAttribute: { exit: visitAttribute },
  JSXSpreadAttribute: { exit: visitSpreadAttribute },
  VariableDeclarator: visitMemoCache,
};

export function planComponents(program: NodePath<t.Program>, context: Context): (() => void)[] {
  const { filename = "", file } = context.pass;
  const isReactFile =
    /\.[jt]sx$/.test(filename) || /<\/[\w.]*>|\/>|["'/]react(\/[\w-]+)?["']|jsx-(dev-)?runtime/.test(file.code);
  const { node } = program;
  const needsDirective = context.settings.components === "annotation" && !hasDirective(node);
  const plan: Plan = { context, edits: [], isReactFile, needsDirective };
  // Bundlers warn of a directive at the top of a module.
  if (hasDirective(node))
    plan.edits.push(() => (node.directives = node.directives.filter(({ value }) => value.value !== DIRECTIVE)));
  // A classic script cannot import React.
  if (context.runtime.chooseFormat().format !== "global") program.traverse(visitor, plan);
  return plan.edits;
}
