// For `audit`: tells the tracer when a test or a hook starts. Test runners share these names, so this works for them all.
//
//     it("pays", () => { … })   →   it("pays", () => { enterPhase("test", SITE, "pays"); … })
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { staticString, unwrap } from "../../../plugin/analysis/syntax.ts";
import { blockOf } from "../../../plugin/builders/temporaries.ts";
import type { Context } from "../../../plugin/context.ts";
import type { Phase } from "../../core/audit/test-state.ts";
import { calleeOf, callSite, callTracer, mayEdit, nameOf, type Visitors } from "./builders.ts";

/** `it`, `test.only`, `t.test`, `it.each(rows)`. */
const TEST =
  /^(\w+\.)?(f?it|test|specify|tape)(\.(only|each|for|serial|sequential|concurrent|failing|fails|runIf|skipIf)|\(\.\.\.\))*$/;
const HOOK = /^((t|test|tap)\.(serial\.)?)?(before|after)(Each|All)?(\.always)?$|^((t|tap)\.)?(setup|teardown)$/;

/** For a file whose name does not say so. */
export const DECLARES_TESTS = /^\s*(describe|it|test)(\.\w+)*\(\s*["'`]/m;

const CONCURRENT = /\.concurrent\b|\bconcurrency:|["']ava["']/;

/** The functions that hold a test. A test with subtests sets up and cleans up for them, as a hook does. */
const parents = new WeakSet<t.Node>();

function visitCall(path: NodePath<t.CallExpression>, context: Context): void {
  const { t } = context;
  const { arguments: args } = path.node;
  const name = nameOf(calleeOf(path.node)) ?? "";
  const isHook = HOOK.test(name);
  if (!isHook && !TEST.test(name)) return;
  const body = args.map(unwrap).find((argument) => t.isFunction(argument)) as t.Function | undefined;
  const site = (body || (isHook && args[0])) && callSite(context, path);
  if (!site || !mayEdit(context, path)) return;
  if (!body) {
    if (t.isExpression(args[0])) args[0] = callTracer(context, "hook", [args[0], site]);
    return;
  }
  if (!isHook) for (const { node } of path.getAncestry()) parents.add(node);
  const phase: Phase =
    isHook || parents.has(body) ? "hook" : CONCURRENT.test(context.pass.file.code) ? "concurrent test" : "test";
  const title = isHook ? undefined : staticString(args[0]!);
  const call = callTracer(context, "enterPhase", [
    t.stringLiteral(phase),
    site,
    ...(title ? [t.stringLiteral(title)] : []),
  ]);
  blockOf(t, body).body.unshift(t.expressionStatement(call));
}

export const testVisitors: Visitors = { CallExpression: { exit: visitCall } };
