// The plugin knows a mutator by its name. These visitors take the calls where a name may hide one, and leave it to
// core/aliases.ts to tell at run time.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { isExportsObject } from "../../../plugin/analysis/commonjs-exports.ts";
import { isNamed, staticKey, unwrap } from "../../../plugin/analysis/syntax.ts";
import { describeCallee, rememberCall } from "../../../plugin/builders/callee-text.ts";
import type { Context } from "../../../plugin/context.ts";
import { calleeOf, callTracer, mayEdit, type Visitors } from "./builders.ts";

const WRITING_FUNCTION = /assign|extend|def(ine)?Prop|deleteProp/i;

/** A file without this text has no such call. */
export const MAY_HIDE_MUTATOR = new RegExp(`${WRITING_FUNCTION.source}|Reflect|__define|\\][\\s)!]*\\(`, "i");

/**
 * Whether a variable may hold a writing function of `Object` or `Reflect`, as after `var a = Object.assign || …`,
 * `const { set } = Reflect` or `import a from "object-assign"`.
 */
function mayBeAlias({ name }: t.Identifier, path: NodePath, code: string): boolean {
  const binding = path.scope.getBinding(name);
  if (!binding) return false;
  if (WRITING_FUNCTION.test(name)) return true;
  const { node } = binding.kind === "module" ? binding.path.parentPath! : binding.path;
  if (node.type !== "ImportDeclaration" && node.type !== "VariableDeclarator") return false;
  const text = code.slice(node.start!, Math.min(node.end!, node.start! + 120)).split(/=>|\bfunction\b/)[0]!;
  return WRITING_FUNCTION.test(text) || /\bReflect\b/.test(text);
}

function mayHideMutator(path: NodePath<t.CallExpression>, code: string): boolean {
  const callee = calleeOf(path.node);
  // Each writing function of `Object` and `Reflect` takes two arguments or more.
  const { arguments: args } = path.node;
  const hasTwo = args.length > 1 || args[0]?.type === "SpreadElement";
  if (args.some(isExportsObject)) return false;
  if (callee.type === "Identifier") return hasTwo && mayBeAlias(callee, path, code);
  if (callee.type !== "MemberExpression" || callee.object.type === "Super") return false;
  const name = staticKey(callee);
  if (name === undefined) return !describeCallee(callee.property).startsWith("Symbol.");
  if (/^__define[GS]etter__$/.test(name)) return true;
  if (/^(call|apply|bind|default)$/.test(name))
    return WRITING_FUNCTION.test(describeCallee(callee.object).split(".").at(-1)!);
  // The plugin takes `Object.assign`.
  return hasTwo && WRITING_FUNCTION.test(name) && !["Object", "Reflect"].some((each) => isNamed(callee.object, each));
}

/**     date[name](n)   →   bindCall(_caller, _owner = date, _owner[name], "date[name]", SITE)([n]) */
function visitCall(path: NodePath<t.CallExpression>, context: Context): void {
  if (!mayHideMutator(path, context.pass.file.code)) return;
  const { t, runtime, temporaries } = context;
  const { node } = path;
  const callee = unwrap(node.callee) as t.Expression;
  const write = { visitor: node.type, kind: "call", key: null, target: calleeOf(node), reason: undefined } as const;
  const site = context.accept(path, write);
  if (!site || !mayEdit(context, path)) return;

  const text = describeCallee(callee);
  let [receiver, method]: t.Expression[] = [t.unaryExpression("void", t.numericLiteral(0)), callee];
  if (callee.type === "MemberExpression") {
    const owner = () => temporaries.shortLived(path, "owner");
    receiver = t.assignmentExpression("=", owner(), callee.object as t.Expression);
    method = Object.assign(t.memberExpression(owner(), callee.property, callee.computed), { loc: callee.loc });
  }
  const bound = callTracer(context, "bindCall", [
    runtime.get("caller"),
    receiver!,
    method!,
    t.stringLiteral(text),
    site,
  ]);
  const call = t.callExpression(bound, [t.arrayExpression(node.arguments as t.Expression[])]);
  rememberCall(call, text);
  context.replace(path, call);
}

export const aliasVisitors: Visitors = { CallExpression: { exit: visitCall } };
