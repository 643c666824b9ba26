// A timer or an `AbortController` that a function cancels or replaces is bookkeeping. If the function depended on it,
// it would run again when the work ends and clears the handle, and so start the work again, for ever.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { describeCallee, innerOf } from "../builders/callee-text.ts";
import { isMember, staticKey, unwrap, type Member } from "./syntax.ts";

const STARTS = /^(set(Timeout|Interval|Immediate)|request(AnimationFrame|IdleCallback)|AbortController)$/;
const CANCELS = /^(clear(Timeout|Interval|Immediate)|cancel(AnimationFrame|IdleCallback))$/;

const textOf = (node: t.Node) => describeCallee(node).replaceAll("?.", ".");

function calleeName(wrapped: t.Node): string {
  const node = unwrap(innerOf(wrapped));
  const callee = "callee" in node ? unwrap(node.callee) : undefined;
  return (callee && (isMember(callee) ? staticKey(callee) : (callee as t.Identifier).name)) ?? "";
}

/** The handle that a node cancels or stores, if any. */
function handleOf(node: t.Node): t.Node | undefined {
  if (node.type === "AssignmentExpression") return STARTS.test(calleeName(node.right)) ? node.left : undefined;
  if (node.type !== "CallExpression" && node.type !== "OptionalCallExpression") return undefined;
  if (CANCELS.test(calleeName(node))) return node.arguments[0];
  return calleeName(node) === "abort" && isMember(node.callee) ? node.callee.object : undefined;
}

const handlesByFunction = new WeakMap<t.Node, Set<string>>();

/** The text of each handle of a function, such as "this.timer". The functions inside it have their own. */
function handlesOf(owner: NodePath<t.Function>): Set<string> {
  let handles = handlesByFunction.get(owner.node);
  if (handles) return handles;
  handlesByFunction.set(owner.node, (handles = new Set()));
  owner.traverse({
    Function: (inner) => inner.skip(),
    Expression({ node }) {
      const handle = handleOf(node);
      if (handle && isMember(unwrap(handle))) handles.add(textOf(handle));
    },
  });
  return handles;
}

export function handleExclusion(member: Member, path: NodePath): string | undefined {
  const owner = path.getFunctionParent();
  const handles = owner && handlesOf(owner);
  return handles?.size && handles.has(textOf(member))
    ? "it is a timer or a request that the function cancels or replaces"
    : undefined;
}
