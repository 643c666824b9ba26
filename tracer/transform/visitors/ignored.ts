// `why` and `audit` instrument nearly all of the user's code. These visitors adjust what `// onwrite-ignore` covers.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { isMember, staticKey } from "../../../plugin/analysis/syntax.ts";
import type { Context } from "../../../plugin/context.ts";
import type { Visitors } from "./builders.ts";

/** Playwright, Puppeteer and WebDriver send the text of the function to a browser, where no tracer is loaded. */
const SENDS_TEXT =
  /^(evaluate(All|Handle|OnNewDocument)?|\$\$?eval|waitForFunction|addInitScript|execute(Async)?Script)$/;

function visitCall({ node: { callee, arguments: args } }: NodePath<t.CallExpression>, { t }: Context): void {
  if (!isMember(callee) || !SENDS_TEXT.test(staticKey(callee) ?? "")) return;
  for (const argument of args) if (t.isFunction(argument)) t.addComment(argument, "leading", " onwrite-ignore ");
}

/**
 * `f(x); // onwrite-ignore` accepts a finding on its own line. Babel also attaches that comment to the next statement,
 * which would then be left alone. So it is removed there.
 */
function visitStatement({ node, container, key, inList }: NodePath): void {
  const lastLine = inList && node.leadingComments && (container as t.Node[])[(key as number) - 1]?.loc?.end.line;
  if (lastLine) node.leadingComments = node.leadingComments!.filter(({ loc }) => loc?.start.line !== lastLine);
}

export const ignoreVisitors: Visitors = { CallExpression: { enter: visitCall }, Statement: { enter: visitStatement } };
