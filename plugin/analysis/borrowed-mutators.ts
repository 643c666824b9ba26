// `splice.call(a, 0, 1)`, `a.push.apply(a, more)` and `Reflect.apply(push, a, more)` borrow a mutator. Only the runtime
// can tell for sure, but most uses of `call` and `apply` plainly borrow none. This file finds those, so that they stay
// as they are.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { suggestsMutator } from "./mutators.ts";
import { isMember, isNamed, staticKey, unwrap, type Member } from "./syntax.ts";

function mayBeMutator(wrapped: t.Node | null | undefined, path: NodePath, isAlias = false): boolean {
  const node = wrapped && unwrap(wrapped);
  if (!node || /Function|Class/.test(node.type)) return false;
  if (isMember(node)) return suggestsMutator(staticKey(node) ?? "set");
  const binding = node.type === "Identifier" && !isAlias ? path.scope.getBinding(node.name) : undefined;
  if (!binding) return true;
  const { node: declaration, parentPath } = binding.path;
  const mayAssignOne = ({ node }: NodePath) =>
    node.type !== "AssignmentExpression" || node.left.type !== "Identifier" || mayBeMutator(node.right, path, true);
  if (binding.constantViolations.some(mayAssignOne)) return true;
  if (declaration.type !== "VariableDeclarator") return !/Function|Class/.test(declaration.type);
  const isOfLoop = parentPath!.key === "left";
  return declaration.id.type !== "Identifier" || isOfLoop || mayBeMutator(declaration.init, path, true);
}

export function mayBorrowMutator(call: NodePath<t.CallExpression | t.OptionalCallExpression>, callee: Member): boolean {
  const name = staticKey(callee);
  if (name !== "call" && name !== "apply") return false;
  return mayBeMutator(isNamed(callee.object, "Reflect") ? call.node.arguments[0] : callee.object, call);
}
