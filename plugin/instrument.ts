// The traversals of one file.
import type { NodePath, Visitor } from "@babel/core";
import type * as t from "@babel/types";
import { aliasesIn } from "./analysis/aliased-mutators.ts";
import type { Context } from "./context.ts";
import { explainingOverflow } from "./diagnostics/errors.ts";
import { planComponents } from "./visitors/components/index.ts";
import { OTHER_VISITORS, WRITE_VISITORS } from "./visitors/index.ts";
import { reads } from "./visitors/reads/index.ts";

type Visit = (path: NodePath, context: Context) => void;
type Visits = Record<string, { enter?: Visit; exit?: Visit }>;

function visitNode(path: NodePath, context: Context): void {
  const { node } = path;
  for (const visitor of [...(OTHER_VISITORS[node.type] ?? []), WRITE_VISITORS[node.type]]) {
    const found = visitor?.find(path, context);
    if (found) visitor!.rewrite(path, context, found as never);
    // A node that has been wrapped is no longer where its path says.
    if ((path.container as unknown as Record<string, t.Node>)[path.key!] !== node) return;
  }
}

// On exit, so that a write's operands are finished before it moves them, and nothing is visited twice.
const writes: Visits = Object.fromEntries(
  Object.keys({ ...WRITE_VISITORS, ...OTHER_VISITORS }).map((type) => [type, { exit: visitNode }]),
);

/**
 * Runs visitors on the user's code alone. In a Babel config the last turn meets what the first has built, and would take
 * `_read(this, "#n")` for a call that hands `this` to unknown code. So no visitor is ever given a node of ours.
 */
function traverse(program: NodePath<t.Program>, visits: Visits, context: Context): void {
  const guarded = (visit: Visit): Visit => {
    return (path) => (context.isOwnCode(path) ? undefined : visit(path, context));
  };
  const entries = Object.entries(visits).map(([type, { enter, exit }]) => [
    type,
    { ...(enter && { enter: guarded(enter) }), ...(exit && { exit: guarded(exit) }) },
  ]);
  program.traverse(Object.fromEntries(entries) as Visitor);
}

/** Runs the visitors of `onwrite run`, if there are any. */
export function runExtraVisitors(program: NodePath<t.Program>, context: Context): void {
  if (!context.integration.extraVisitors) return;
  // A traversal does not visit its own root.
  const { Program: atEnd, ...below } = context.integration.extraVisitors as Visits;
  program.traverse(below, context);
  atEnd?.exit?.(program, context);
}

/** Runs the visitors, and declares the temporaries that they used. */
export function instrument(program: NodePath<t.Program>, context: Context): void {
  if (context.fileExclusion && !context.integration.onDecision) return;
  explainingOverflow(() => {
    context.aliases = aliasesIn(context.t, program.node, context.pass.file.code);
    runExtraVisitors(program, context);
    const hasComponents = context.settings.components && context.turn !== "first";
    const componentEdits = hasComponents ? planComponents(program, context) : [];
    if (context.settings.reads) traverse(program, reads as Visits, context);
    traverse(program, writes, context);
    for (const edit of componentEdits) edit();
  });
  context.temporaries.declareAll();
}
