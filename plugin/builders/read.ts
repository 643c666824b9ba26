import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import type { ReadKind } from "../../runtime/state/read-kinds.ts";
import { innerOf, rememberInner } from "./callee-text.ts";
import type { Operand, Operands } from "./operands.ts";
import type { Context } from "../context.ts";
import { isGeneratedName } from "../analysis/callees.ts";
import { isInert, staticKey, unwrap, type Member } from "../analysis/syntax.ts";

/** `_readAs(value, "all")`, which gives the value. */
export function readAs({ t, runtime }: Context, value: t.Expression, kind: ReadKind): t.Expression {
  return rememberInner(runtime.call("readAs", [value, t.valueToNode(kind)]), value);
}

/**
 * Changes a member in place. The read itself stays at the site, with its `this`, its errors and its inline cache.
 *
 *     o.x      →   _read(o, "x").x
 *     o[f()]   →   _read(o, _index = f())[_index]
 */
export function trackMember(context: Context, path: NodePath, member: Member): void {
  const { t, runtime, temporaries } = context;
  const name = staticKey(member);
  const object = member.object as t.Expression;
  const property = member.property as t.Expression;
  let key: t.Expression;
  if (name !== undefined)
    key = unwrap(property).type === "NumericLiteral" ? t.numericLiteral(+name) : t.stringLiteral(name);
  else if (isInert(property, path)) key = t.cloneNode(unwrap(property) as t.Expression);
  else {
    key = t.assignmentExpression("=", temporaries.shortLived(path, "index"), property);
    member.property = temporaries.shortLived(path, "index");
  }
  member.object = rememberInner(runtime.call("read", [object, key]), object);
}

/** Whether a new value is all that an expression can give, so that nothing can have changed it. */
export const isFresh = (node: t.Node): boolean =>
  /Literal$|^(Array|Object|Function|ArrowFunction)Expression$/.test(unwrap(node).type);

/** Notes the decision on a read of all of `value`, and returns what to put in its place. */
export function readWhole(context: Context, path: NodePath, value: t.Expression, kind: ReadKind): t.Expression {
  if (typeof kind === "string" && kind !== "deep" && isFresh(value)) return value;
  const reason = context.settings.dynamic ? undefined : 'it reads keys that it does not name, and "dynamic" is off';
  return context.acceptRead(path, reason) ? readAs(context, value, kind) : value;
}

const trackedArguments = new WeakSet<t.Node>();

/** `_readEntry(target, name, argument)`, which gives the argument. */
export function readArgument({ runtime }: Context, target: t.Expression, name: t.Expression, argument: t.Expression) {
  const call = runtime.call("readEntry", [target, name, argument]);
  trackedArguments.add(call);
  return call;
}

export const isTrackedArgument = (node: t.Node): boolean => trackedArguments.has(node);

/**
 * Makes the receiver of a method available to the call's arguments. It is still evaluated where it stands.
 *
 *     _read(f(), "m").m   →   _read(_receiver = f(), "m").m
 */
export function nameReceiver({ t }: Context, operands: Operands, callee: Member): Operand {
  const { object } = callee;
  const read = object.type === "CallExpression" && innerOf(object) === object.arguments[0] ? object : undefined;
  const receiver = (read ? read.arguments[0] : object) as t.Expression;
  if (operands.isInert(receiver) || isGeneratedName(receiver))
    return () => t.cloneNode(unwrap(receiver) as t.Expression);
  const variable = () => operands.variables.get("receiver");
  const stored = rememberInner(t.assignmentExpression("=", variable(), receiver), receiver);
  if (read) read.arguments[0] = stored;
  else callee.object = stored;
  return variable;
}
