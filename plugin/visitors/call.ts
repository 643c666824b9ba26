import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { closure } from "../builders/closure.ts";
import { Operands } from "../builders/operands.ts";
import { boxFor, isNullish, splitChain } from "../builders/optional-chain.ts";
import { receiverOf, reference } from "../builders/write.ts";
import { mayBorrowMutator } from "../analysis/borrowed-mutators.ts";
import { DEFINES_EXPORTS, isExportsObject } from "../analysis/commonjs-exports.ts";
import type { Context } from "../context.ts";
import { MUTATING_FUNCTIONS, MUTATING_METHODS } from "../analysis/mutators.ts";
import { takePureAnnotation } from "../builders/pure-annotation.ts";
import { describeCallee, rememberCall } from "../builders/callee-text.ts";
import { isMember, isNamed, staticKey, unwrap, type Member } from "../analysis/syntax.ts";

type Call = t.CallExpression | t.OptionalCallExpression;

/** The `Object` of `Object.assign` and of `globalThis.Object.assign`, if `method` is one of its writing functions. */
function namespaceOf(callee: Member, method: string): string | undefined {
  const object = unwrap(callee.object);
  const name =
    object.type === "Identifier"
      ? object.name
      : isMember(object) && isNamed(object.object, "globalThis")
        ? staticKey(object)
        : undefined;
  return name && MUTATING_FUNCTIONS.get(name)?.includes(method) ? name : undefined;
}

function reasonToSkip(
  path: NodePath<Call>,
  context: Context,
  namespace: string | undefined,
  method: string,
): string | undefined {
  if (!context.settings.dynamic) return 'calls are dynamic writes, and "dynamic" is off';
  if (namespace && !MUTATING_METHODS.has(method) && path.scope.getBinding(namespace))
    return `${namespace} is not the global one here`;
  const [first] = path.node.arguments;
  return namespace === "Object" && method === "defineProperty" && first && isExportsObject(first)
    ? DEFINES_EXPORTS
    : undefined;
}

/**
 *     a.push(f())   →   _method = a.push, _args = [f()], _caller(_method, a, "a.push")(_method, a, _args, "a.js:1:1")
 *
 * `_caller` gives `Reflect.apply`, unless the method is a built-in and somebody listens to the receiver.
 * It is asked after the arguments, since they may subscribe or `await`.
 */
export function visitCall(path: NodePath<Call>, context: Context): void {
  const { t, runtime } = context;
  const call = path.node;
  const callee = unwrap(call.callee);
  if (!isMember(callee)) return;
  const name = staticKey(callee) ?? "";
  const namespace = namespaceOf(callee, name);
  if (!namespace && !MUTATING_METHODS.has(name) && !mayBorrowMutator(path, callee)) return;
  // In a chain over several lines, the method's line says more than the first.
  const anchor =
    call.loc && callee.property.loc && callee.property.loc.start.line !== call.loc.start.line ? callee.property : call;
  const site = context.accept(path, {
    visitor: call.type,
    kind: "call",
    key: name,
    target: callee,
    anchor,
    reason: reasonToSkip(path, context, namespace, name),
  });
  if (!site) return;

  const nothing = () => t.unaryExpression("void", t.numericLiteral(0));
  const description = describeCallee(callee);
  const text = t.stringLiteral(description);
  const operands = new Operands(context, path);
  const split = splitChain(context, operands, callee);
  const receiver = operands.hold(receiverOf(context, split.member), "target", true);
  const lookup = reference(context, { member: split.member, object: receiver });
  // In `(a?.push)(x)` the parentheses end the chain, so a short circuit only makes the method undefined.
  const endsEarly = split.stops && call.type === "CallExpression";
  const stops = endsEarly ? undefined : split.stops;
  const method = operands.store(
    endsEarly ? t.conditionalExpression(split.stops!, nothing(), operands.endWith(lookup)) : lookup,
    "method",
  );
  const isMissing =
    call.type === "OptionalCallExpression" && call.optional ? operands.endWith(isNullish(context, method)) : undefined;

  const invoke = (args: t.Expression) => {
    const { loc } = callee.property;
    const caller = Object.assign(runtime.call("caller", [method(), receiver(), text]), { loc });
    return Object.assign(t.callExpression(caller, [method(), receiver(), args, site]), { loc });
  };
  const list = t.arrayExpression(call.arguments as t.Expression[]);
  const annotation = takePureAnnotation(path);
  let result: t.Expression;
  if (annotation && !isMissing && !stops) {
    // Still one call, which a bundler can drop while it keeps the arguments' effects: `(…, _args => CALL)([f()])`.
    const args = () => t.identifier(context.temporaries.name("args"));
    const usesThis = receiver().type === "ThisExpression";
    result = t.callExpression(operands.endWith(closure(context, [args()], invoke(args()), usesThis)), [list]);
    result.leadingComments = [annotation];
  } else {
    const isInert = call.arguments.every((argument) => operands.isInert(argument));
    result = operands.endWith(invoke(isInert ? list : operands.store(list, "args")()));
  }

  const shortCircuits = [isMissing, stops].filter((shortCircuit) => shortCircuit !== undefined);
  const box = shortCircuits.length ? boxFor(context, path) : undefined;
  if (box) result = box.wrap(result);
  for (const shortCircuit of shortCircuits) result = t.conditionalExpression(shortCircuit, nothing(), result);
  result = operands.variables.close(result);
  if (box) result = box.unwrap(result);
  rememberCall(result, description);
  context.replace(path, result);
}
