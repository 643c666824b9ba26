import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { closure } from "../builders/closure.ts";
import { Operands } from "../builders/operands.ts";
import { boxFor, isNullish, splitChain } from "../builders/optional-chain.ts";
import { receiverOf, reference } from "../builders/write.ts";
import { mayCallAlias, namespaceOf } from "../analysis/aliased-mutators.ts";
import { borrows } from "../analysis/borrowed-mutators.ts";
import { bareCallee, calleeSource, isLocalFunction } from "../analysis/callees.ts";
import { DEFINES_EXPORTS, isExportsObject } from "../analysis/commonjs-exports.ts";
import type { Context } from "../context.ts";
import { MUTATING_METHODS } from "../analysis/mutators.ts";
import { takePureAnnotation } from "../builders/pure-annotation.ts";
import { describeCallee, rememberCall } from "../builders/callee-text.ts";
import { isMember, staticKey, unwrap } from "../analysis/syntax.ts";
import type { Candidate, NodeVisitor } from "../types.ts";

type Call = t.CallExpression | t.OptionalCallExpression;

export const call: NodeVisitor<Call, Candidate> = {
  find({ node }, { settings, aliases }) {
    const target = unwrap(node.callee);
    const called = bareCallee(target);
    const key = (isMember(called) ? staticKey(called) : (called as t.Identifier).name) ?? "";
    const isNamed = isMember(target) && (MUTATING_METHODS.has(key) || !!namespaceOf(target.object, key));
    if (!isNamed && !(isMember(target) && borrows(node, target)) && !mayCallAlias(node, aliases)) return undefined;

    // In a chain over several lines, the method's line says more than the first.
    const method = isMember(target) ? target.property : node;
    const anchor = node.loc && method.loc && method.loc.start.line !== node.loc.start.line ? method : node;
    const definesExport = /defineProperty$/i.test(key) && node.arguments.slice(0, 1).some(isExportsObject);
    const ownReason = definesExport ? DEFINES_EXPORTS : undefined;
    const reason = settings.dynamic ? ownReason : 'calls are dynamic writes, and "dynamic" is off';
    return { visitor: node.type, kind: "call", key, target, anchor, reason, isGuess: !isNamed };
  },
  rewrite,
};

/** Whether the scope shows that a guess was wrong: the function that is called, or borrowed, is one of this file's. */
function isOrdinaryCall(path: NodePath<Call>, { target, key }: Candidate): boolean {
  const isBorrowing = isMember(target) && (key === "call" || key === "apply");
  return isBorrowing ? !borrows(path.node, target, path) : isLocalFunction(target, path);
}

/** A reason to leave a call alone that only the scope shows. */
function reasonInScope(path: NodePath<Call>, { target, key }: Candidate): string | undefined {
  if (!isMember(target)) return undefined;
  const namespace = namespaceOf(target.object, key!);
  if (namespace && !MUTATING_METHODS.has(key!) && path.scope.getBinding(namespace))
    return `${namespace} is not the global one here`;
  const owner = target.object.type === "Identifier" ? path.scope.getBinding(target.object.name) : undefined;
  const isOfPackage = owner?.path.isImportNamespaceSpecifier() && !/^[./]/.test(calleeSource(target, path) ?? ".");
  return isOfPackage ? "it is a package's export, and a bundler could no longer drop the others" : undefined;
}

const nothing = ({ t }: Context) => t.unaryExpression("void", t.numericLiteral(0));

/** Evaluates the function of a call, and its `this`. */
function holdCallee(context: Context, operands: Operands, call: Call) {
  const { t } = context;
  const callee = unwrap(call.callee) as t.Expression;
  if (!isMember(callee)) return { receiver: () => nothing(context), method: operands.store(callee, "method") };

  const split = splitChain(context, operands, callee);
  const receiver = operands.hold(receiverOf(context, split.member), "target", true);
  const lookup = reference(context, { member: split.member, object: receiver });
  if (!split.stops || call.type !== "CallExpression")
    return { receiver, method: operands.store(lookup, "method"), stops: split.stops };
  // In `(a?.push)(x)` the parentheses end the chain, so a short circuit only makes the method undefined.
  const method = operands.store(
    t.conditionalExpression(split.stops, nothing(context), operands.endWith(lookup)),
    "method",
  );
  return { receiver, method };
}

/**
 *     a.push(f())   →   _method = a.push, _args = [f()], _caller(_method, a, "a.push")(_method, a, _args, "a.js:1:1")
 *
 * `_caller` gives `Reflect.apply`, unless the method is a built-in and somebody listens to the receiver.
 * It is asked after the arguments, since they may subscribe or `await`.
 */
function rewrite(path: NodePath<Call>, context: Context, found: Candidate): void {
  if (found.isGuess && isOrdinaryCall(path, found)) return;
  const site = context.accept(path, { ...found, reason: found.reason ?? reasonInScope(path, found) });
  if (!site) return;
  const { t, runtime } = context;
  const call = path.node;
  const callee = found.target;

  const description = describeCallee(callee);
  const text = t.stringLiteral(description);
  const operands = new Operands(context, path);
  const { receiver, method, stops } = holdCallee(context, operands, call);
  const isMissing =
    call.type === "OptionalCallExpression" && call.optional ? operands.endWith(isNullish(context, method)) : undefined;

  const invoke = (args: t.Expression) => {
    const { loc } = isMember(callee) ? callee.property : callee;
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
  for (const shortCircuit of shortCircuits) result = t.conditionalExpression(shortCircuit, nothing(context), result);
  result = operands.variables.close(result);
  if (box) result = box.unwrap(result);
  rememberCall(result, description);
  context.replace(path, result);
}
