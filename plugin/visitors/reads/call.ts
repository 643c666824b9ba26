import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { Operands } from "../../builders/operands.ts";
import type { ReadKind } from "../../../runtime/state/read-kinds.ts";
import { nameReceiver, readAs, readWhole } from "../../builders/read.ts";
import { innerOf } from "../../builders/callee-text.ts";
import type { Context } from "../../context.ts";
import { LOWERING_HELPERS, READING_FUNCTIONS, READING_NAMES, READS_ARGUMENTS } from "../../analysis/reading-methods.ts";
import { helperName, isInert, isMember, staticKey, unwrap, type Member } from "../../analysis/syntax.ts";
import { globalName } from "../../analysis/callees.ts";
import { isCounterRead } from "../../analysis/counters.ts";
import { trackHandedArguments } from "./handed.ts";
import { trackEntry } from "./entry.ts";
import { readsOneEntry } from "./member.ts";

type Call = t.CallExpression | t.OptionalCallExpression | t.NewExpression;

/** How a call reads each of its arguments. */
function kindsOf(callee: t.Node, path: NodePath): (index: number) => ReadKind | "key" | undefined {
  const name = globalName(callee, path) ?? "";
  const first =
    READING_FUNCTIONS.get(name) ?? (/^(Big)?(Int|Uint|Float)\d+\w*Array(\.from)?$/.test(name) ? "all" : undefined);
  if (first) return (index) => (index ? undefined : first);
  // TypeScript has a helper `__read`, and `_read` is ours.
  const isOurs = callee.type === "Identifier" && /^_read\d*$/.test(callee.name);
  if (!isOurs && LOWERING_HELPERS.test(helperName(callee, innerOf) ?? "")) return () => "all";
  if (name === "Object.assign") return (index) => (index ? "all" : undefined);
  const method = (isMember(callee) && staticKey(callee)) || "";
  if (READS_ARGUMENTS.test(method)) return () => "all";
  if (method !== "call" && method !== "apply") return () => undefined;
  const borrowed = unwrap(innerOf((callee as t.MemberExpression).object));
  const borrowedName = isMember(borrowed) ? staticKey(borrowed) : borrowed.type === "Identifier" ? borrowed.name : "";
  if (READS_ARGUMENTS.test(borrowedName ?? "")) return (index) => (index && method === "apply" ? "deep" : "all");
  return (index) => ((index ? method === "apply" : READING_NAMES.test(borrowedName ?? "")) ? "all" : undefined);
}

/** `get.call(o)` may borrow a map's method, but far more often it calls a getter of the program's. */
function isBorrowedGetter(callee: t.Node): boolean {
  if (!isMember(callee) || !/^(call|apply)$/.test(staticKey(callee) ?? "")) return false;
  const borrowed = unwrap(innerOf(innerOf(callee.object)));
  return /^get([A-Z]|$)/.test((isMember(borrowed) ? staticKey(borrowed) : (borrowed as t.Identifier).name) ?? "");
}

/**     get.call(o)   →   get.call(_readAs(o, { receiverOf: get })) */
function readReceiverOf(context: Context, operands: Operands, callee: Member, receiver: t.Expression): t.Expression {
  const { t, runtime } = context;
  const property = t.objectProperty(t.identifier("receiverOf"), nameReceiver(context, operands, callee)());
  return runtime.call("readAs", [receiver, t.objectExpression([property])]);
}

/**
 *     Object.keys(o)      →   Object.keys(_readAs(o, "keys"))
 *     Object.hasOwn(o, k) →   Object.hasOwn(_read(o, k), k)
 *     JSON.stringify(o)   →   JSON.stringify(_readAs(o, "deep"), _readAs(void 0, "replacer"))
 */
export function trackArguments(context: Context, path: NodePath, operands: Operands, call: Call): void {
  const { t, runtime } = context;
  const callee = unwrap(call.callee);
  const kindAt = kindsOf(callee, path);
  const args = call.arguments as (t.Expression | t.SpreadElement)[];
  args.forEach((argument, index) => {
    const kind = kindAt(index);
    const next = args[index + 1];
    if (!kind) return;
    if (argument.type === "SpreadElement") {
      argument.argument = readWhole(context, path, argument.argument, { each: kind === "key" ? "all" : kind });
    } else if (kind === "all" && !index && isBorrowedGetter(callee)) {
      if (context.acceptRead(path, undefined)) args[0] = readReceiverOf(context, operands, callee as Member, argument);
    } else if (kind !== "key") args[index] = readWhole(context, path, argument, kind);
    else if (!next || !isInert(next, path)) args[index] = readWhole(context, path, argument, "all");
    else if (context.acceptRead(path, undefined))
      args[index] = runtime.call("read", [argument, t.cloneNode(next as t.Expression)]);
  });

  const isTracked = !!args[0] && innerOf(args[0]) !== args[0];
  if (isTracked && globalName(callee, path) === "JSON.stringify" && args[1]?.type !== "SpreadElement")
    args[1] = readAs(context, args[1] ?? t.unaryExpression("void", t.numericLiteral(0)), "replacer");
  if (!isCounterRead(path)) trackHandedArguments(context, path, operands, call);
}

export function visitReadingCall(path: NodePath<t.CallExpression | t.NewExpression>, context: Context): void {
  const call = path.node;
  const callee = unwrap(call.callee);
  const operands = new Operands(context, path);
  if (
    call.type === "CallExpression" &&
    callee.type === "MemberExpression" &&
    readsOneEntry(context, callee, call.arguments)
  )
    trackEntry(context, path, operands, callee, call.arguments);
  trackArguments(context, path, operands, call);
  const result = operands.variables.close(operands.endWith(call));
  if (result !== call) context.replace(path, result, { keepsComments: true });
}
