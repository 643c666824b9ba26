// The traversals of one file.
import type { NodePath, Visitor } from "@babel/core";
import type * as t from "@babel/types";
import type { Context } from "./context.ts";
import { isStackOverflow, TOO_DEEP } from "./diagnostics/errors.ts";
import { visitAssignment } from "./visitors/assignment.ts";
import { visitCall } from "./visitors/call.ts";
import { planComponents } from "./visitors/components/index.ts";
import { visitDelete } from "./visitors/delete.ts";
import { visitObserveCall } from "./visitors/observe-call.ts";
import { visitPatternTarget } from "./visitors/pattern-target.ts";
import { visitClassBody, visitLoweredDefinition } from "./visitors/private-fields.ts";
import { reads } from "./visitors/reads/index.ts";
import { visitUpdate } from "./visitors/update.ts";

function visitAnyCall(path: NodePath<t.CallExpression>, context: Context): void {
  if (path.node.extra?.defines) return visitLoweredDefinition(path, context);
  visitObserveCall(path, context);
  visitCall(path, context);
}

// On exit, so that a write's operands are finished before it moves them, and nothing is visited twice.
const writes: Visitor<Context> = {
  AssignmentExpression: { exit: visitAssignment },
  UpdateExpression: { exit: visitUpdate },
  UnaryExpression: { exit: visitDelete },
  MemberExpression: { exit: visitPatternTarget },
  CallExpression: { exit: visitAnyCall },
  OptionalCallExpression: { exit: visitCall },
  ClassBody: { exit: visitClassBody },
};

function traverseAll(program: NodePath<t.Program>, context: Context): void {
  const { extraVisitors, isDryRun } = context.integration;
  if (extraVisitors) {
    // A traversal does not visit its own root.
    const { Program: atEnd, ...below } = extraVisitors as {
      Program?: { exit(path: NodePath, context: Context): void };
    };
    program.traverse(below, context);
    atEnd?.exit(program, context);
  }
  const hasComponents = context.settings.components && !isDryRun && context.turn !== "first";
  const componentEdits = hasComponents ? planComponents(program, context) : [];
  if (context.settings.reads && !isDryRun) program.traverse(reads, context);
  program.traverse(writes, context);
  for (const edit of componentEdits) edit();
}

/** Runs the visitors, and declares the temporaries that they used. */
export function instrument(program: NodePath<t.Program>, context: Context): void {
  if (context.fileExclusion && !context.integration.onDecision) return;
  try {
    traverseAll(program, context);
  } catch (error) {
    if (!isStackOverflow(error)) throw error;
    const message = `onwrite: ${TOO_DEEP} Split the expression, or put // onwrite-ignore-file in the file.`;
    throw new Error(message, { cause: error });
  }
  context.temporaries.declareAll();
}
