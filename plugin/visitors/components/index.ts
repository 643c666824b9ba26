// The option `components`. It has to see the code before `reads` has wrapped anything, but its own calls must not be
// taken for the program's. So it looks first, and returns the edits, which are made after the other visitors.
import type { NodePath, Visitor } from "@babel/core";
import type * as t from "@babel/types";
import type { Context } from "../../context.ts";
import { visitFunction } from "./component.ts";
import { visitHookCall } from "./hook-call.ts";
import { visitMemoCache } from "./memo-cache.ts";

export interface Plan {
  context: Context;
  edits: (() => void)[];
  /** Whether the file has JSX, or could have. */
  isInReactFile: boolean;
}

// Inner functions come first, and a function's own edit after those inside it.
const visitor: Visitor<Plan> = {
  Function: { exit: visitFunction },
  CallExpression: { exit: visitHookCall },
  VariableDeclarator: visitMemoCache,
};

export function planComponents(program: NodePath<t.Program>, context: Context): (() => void)[] {
  const { filename = "", file } = context.pass;
  const isInReactFile =
    /\.[jt]sx$/.test(filename) || /<\/[\w.]*>|\/>|["'/]react(\/[\w-]+)?["']|jsx-(dev-)?runtime/.test(file.code);
  const plan: Plan = { context, edits: [], isInReactFile };
  // A classic script cannot import React.
  if (context.runtime.chooseFormat().format !== "global") program.traverse(visitor, plan);
  return plan.edits;
}
