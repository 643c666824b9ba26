import type { NodePath, Visitor } from "@babel/core";
import type * as t from "@babel/types";
import { isExportsObject } from "../../../plugin/analysis/commonjs-exports.ts";
import { exclusion } from "../../../plugin/analysis/exclusions.ts";
import { readExclusion } from "../../../plugin/analysis/read-exclusions.ts";
import { isMember, unwrap } from "../../../plugin/analysis/syntax.ts";
import { describeCallee, innerOf, rememberInner } from "../../../plugin/builders/callee-text.ts";
import type { Context } from "../../../plugin/context.ts";
import { TRACER_GLOBAL } from "../../core/query.ts";

/** Which names the visitors look for. */
export interface WatchedNames {
  /** A property on a watched path. */
  isStep(name: string): boolean;
  /** A variable that starts a path. */
  isRoot(name: string): boolean;
  /** A variable whose assignments are reported. A global has no binding. */
  isVariable(name: string, binding: ReturnType<NodePath["scope"]["getBinding"]>): boolean;
  /** Under `--created`. */
  isCreated: ((name: string) => boolean) | undefined;
  /** The tests above accept any name. */
  isEveryName?: boolean;
}

export type Call = t.CallExpression | t.OptionalCallExpression | t.NewExpression;

type Visit = (path: never, context: Context) => void;

export type Visitors = Record<string, { enter?: Visit; exit?: Visit }>;

/** One traversal, in which each node gets the visitors in this order. */
export function combine(list: Visitors[]): Visitor<Context> {
  const combined: Visitors = {};
  for (const [type, visits] of list.flatMap(Object.entries) as [string, Visitors[string]][]) {
    for (const when of ["enter", "exit"] as const) {
      const [earlier, visit] = [combined[type]?.[when], visits[when]];
      if (!visit) continue;
      (combined[type] ??= {})[when] = earlier
        ? (path, context) => (earlier(path, context), visit(path, context))
        : visit;
    }
  }
  return combined as unknown as Visitor<Context>;
}

/** Builds `__onwriteTrace.method(…)`. The methods are the `api` in core/tracer.ts, watcher.ts and audit/auditor.ts. */
export function callTracer({ t, runtime }: Context, method: string, args: t.Expression[]): t.CallExpression {
  // In a page, the runtime's module also starts the tracer. Asking for any of its exports adds the import.
  runtime.get("listening");
  return t.callExpression(t.memberExpression(t.identifier(TRACER_GLOBAL), t.identifier(method)), args);
}

export const mayEdit = (context: Context, path: NodePath): boolean =>
  !!path.node.loc && !context.integration.isDryRun && !exclusion(path) && !readExclusion(path, context.pass.file.code);

/** The site of a definition or of a variable's assignment, if it is the user's own. */
export const siteOf = (context: Context, path: NodePath, key: string | null, target: t.Node, anchor = target) =>
  context.accept(path, { visitor: path.type, kind: "assignment", key, target, anchor, reason: undefined });

/** Puts a call around an expression, and around whatever earlier visitors have made of it. */
export function wrap(context: Context, path: NodePath, build: (value: t.Expression) => t.Expression): void {
  const value = (path.container as unknown as Record<string, t.Expression>)[path.key!]!;
  context.replace(path, rememberInner(build(value), innerOf(value)), { keepsComments: true });
}

/** Whether Node or a bundler looks for this literal in the text: it defines exports, or holds an import's options. */
export function isReadByTools({ parent }: NodePath): boolean {
  if (parent.type === "AssignmentExpression") return isExportsObject(parent.left);
  if (parent.type !== "CallExpression") return parent.type === "ImportExpression";
  return parent.callee.type === "Import" || parent.arguments.some(isExportsObject);
}

/** Looks through the `(0, _lodash.merge)` that a compiler makes of an import. */
export function calleeOf({ callee }: Call): t.Node {
  const node = unwrap(callee);
  return node.type === "SequenceExpression" ? innerOf(node.expressions.at(-1)!) : node;
}

const callSites = new WeakMap<Context, Map<t.Node, t.Expression | undefined>>();

/** A call's site is at the function's name, as in a stack trace. Several visitors may ask for it. */
export function callSite(context: Context, path: NodePath<Call>): t.Expression | undefined {
  const callee = calleeOf(path.node);
  const name = isMember(callee) && !callee.computed ? callee.property : callee;
  const known = callSites.get(context) ?? callSites.set(context, new Map()).get(context)!;
  if (!known.has(path.node)) known.set(path.node, siteOf(context, path, "()", name));
  const site = known.get(path.node);
  return site && context.t.cloneNode(site);
}

/** The text of a variable or a member, as the user would say it: `_config.default.port` is `config.port`. */
export function nameOf(node: t.Node): string | undefined {
  const text = describeCallee(node);
  if (text.startsWith("(")) return undefined;
  return text.replace(/^_([a-z]\w*?)\d*\.default\b/, "$1").replace(/^(_\w+|\w+_\d+|this|(module\.)?exports)\./, "");
}
