// A block that React Compiler skips reads nothing, so the component would stop depending on what the block had read.
// Each block is therefore tracked by itself, and remembers its reads in a new slot of the cache.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { nameOf } from "../../analysis/components.ts";
import { declaresMemoCache, memoBlocksOf, type MemoBlock } from "../../analysis/memo-cache.ts";
import type { Context } from "../../context.ts";
import { differingText } from "#files";
import type { Plan } from "./plan.ts";

/**     if (TEST) { BODY }   →   if (_isStale($, 2, TEST, [INPUTS])) _runBlock($, 2, () => { BODY }, true); */
function trackBlock(context: Context, { node, inputs, isAutomatic }: MemoBlock, cache: t.Node, index: number): void {
  const { t, runtime } = context;
  const slot = () => [t.cloneNode(cache as t.Identifier), t.numericLiteral(index)];
  const list = inputs.length ? [t.arrayExpression(inputs.map((name) => t.identifier(name)))] : [];
  const body = node.consequent as t.BlockStatement;
  const run = context.mayUseEs2015 ? t.arrowFunctionExpression([], body) : t.functionExpression(null, [], body);
  node.test = runtime.callReact("isStale", [...slot(), node.test, ...list]);
  node.consequent = t.blockStatement([
    t.expressionStatement(runtime.callReact("runBlock", [...slot(), run, t.booleanLiteral(isAutomatic)])),
  ]);
}

/**
 *     const $ = _c(2);   →   const $ = _c(2).fill(Symbol.for("react.memo_cache_sentinel"));
 *
 * For output that we do not know. With an empty cache, every block runs at each render: slower, but never stale.
 */
function emptyCache({ t }: Context, node: t.VariableDeclarator): void {
  const member = (object: t.Expression, name: string) => t.memberExpression(object, t.identifier(name));
  const empty = t.callExpression(member(t.identifier("Symbol"), "for"), [t.stringLiteral("react.memo_cache_sentinel")]);
  node.init = t.callExpression(member(node.init!, "fill"), [empty]);
}

/** The text from which React Compiler made the function around `cache`, or failing that, the whole file. */
function userTextOf(cache: NodePath, { pass: { file, filename } }: Context): string {
  const owner = cache.getFunctionParent();
  const { start, end } = owner?.node.loc ?? {};
  // In a Babel config, the compiler has changed only the tree. In a bundler, we get its output as text.
  if (!owner || cache.node.start == null) return file.code.slice(start?.index, end?.index);
  const text = (filename && differingText(filename, file.code)) ?? file.code;
  const name = nameOf(owner)?.replace(/\W/g, "\\$&");
  return new RegExp(`\\b(function|const) ${name}\\b[^]*?\\n}`).exec(text)?.[0] ?? text;
}

export function visitMemoCache(path: NodePath<t.VariableDeclarator>, { context, edits }: Plan): void {
  const { t } = context;
  const { node } = path;
  if (!declaresMemoCache(node, path) || !context.isTracked(path)) return;
  const blocks = memoBlocksOf(path, userTextOf(path, context));
  if (!blocks) return void edits.push(() => emptyCache(context, node));
  const args = (node.init as t.CallExpression).arguments;
  const { value: size } = args[0] as t.NumericLiteral;
  edits.push(() => {
    args[0] = t.numericLiteral(size + blocks.length);
    blocks.forEach((block, index) => trackBlock(context, block, node.id, size + index));
  });
}
