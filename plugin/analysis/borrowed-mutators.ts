// `splice.call(a, 0, 1)`, `a.push.apply(a, more)` and `Reflect.apply(push, a, more)` borrow a mutator. Only the runtime
// can tell for sure, but most uses of `call` and `apply` plainly borrow none. This file finds those, so that they stay
// as they are.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { isGeneratedName } from "./callees.ts";
import { suggestsMutator } from "./mutators.ts";
import { isMember, isNamed, staticKey, unwrap, type Member } from "./syntax.ts";

function mayBeMutator(wrapped: t.Node | null | undefined, path: NodePath | undefined, isAlias = false): boolean {
  const node = wrapped && unwrap(wrapped);
  if (!node || /Function|Class/.test(node.type)) return false;
  if (isMember(node)) return suggestsMutator(staticKey(node) ?? "set");
  // The scope does not know what another plugin assigns to its temporary, as in the lowered `a.sort?.()`.
  const isVariable = node.type === "Identifier" && !isAlias && !isGeneratedName(node);
  const binding = isVariable ? path?.scope.getBinding(node.name) : undefined;
  if (!binding) return true;
  const { node: declaration, parentPath } = binding.path;
  const mayAssignOne = ({ node }: NodePath) =>
    node.type !== "AssignmentExpression" || node.left.type !== "Identifier" || mayBeMutator(node.right, path, true);
  if (binding.constantViolations.some(mayAssignOne)) return true;
  if (declaration.type !== "VariableDeclarator") return !/Function|Class/.test(declaration.type);
  const isOfLoop = parentPath!.key === "left";
  return declaration.id.type !== "Identifier" || isOfLoop || mayBeMutator(declaration.init, path, true);
}

type Call = t.CallExpression | t.OptionalCallExpression;

/** Without a `path`, there is no scope, and any variable may hold a mutator. */
export function borrows(call: Call, callee: Member, path?: NodePath): boolean {
  const name = staticKey(callee);
  if (name !== "call" && name !== "apply") return false;
  return mayBeMutator(isNamed(callee.object, "Reflect") ? call.arguments[0] : callee.object, path);
}

export const mayBorrowMutator = (call: NodePath<Call>, callee: Member): boolean => borrows(call.node, callee, call);
