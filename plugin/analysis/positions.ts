// Where a write stands in its file.
import type * as t from "@babel/types";
import type { Candidate, FoundWrite, Position, Types } from "../types.ts";
import { closest, type Place } from "./places.ts";
import { isMember, propertyName, staticKey } from "./syntax.ts";

export function positionOf(node: t.Node, code: string): Position | undefined {
  if (!node.loc) return undefined;
  const { line, column } = node.loc.start;
  // Editors do not count a byte-order mark.
  return { line, column: line === 1 && code.startsWith("\uFEFF") ? column : column + 1 };
}

const functionAround = (types: Types, place: Place) => closest(place.parentPath, ({ node }) => types.isFunction(node));

/** The name of the closest function around `place` that has one, or that is assigned to one. */
function enclosingName(types: Types, place: Place): string | undefined {
  for (let owner = functionAround(types, place); owner; owner = functionAround(types, owner)) {
    const { node, parent } = owner;
    const target = parent.type === "AssignmentExpression" ? parent.left : "id" in parent ? parent.id : undefined;
    const id = ("id" in node && node.id) || target;
    const name = id?.type === "Identifier" ? id.name : id && isMember(id) ? staticKey(id) : undefined;
    const found = propertyName(node) ?? name ?? propertyName(parent);
    if (found) return found;
  }
  return undefined;
}

/** Whether the expression that `place` is part of has an `await` or a `yield` of its own function. */
function isBesideSuspension(types: Types, place: Place): boolean {
  const owner = functionAround(types, place)?.node as t.Function | undefined;
  if (!owner?.async && !owner?.generator) return false;
  const suspends = (node: t.Node | null | undefined): boolean =>
    !!node &&
    !types.isFunction(node) &&
    (/^(Await|Yield)Expression$/.test(node.type) ||
      types.VISITOR_KEYS[node.type]!.some((key) => [node[key as never] as t.Node].flat().some(suspends)));
  return suspends(closest(place, ({ parent }) => types.isStatement(parent) || parent === owner)!.node);
}

export function describeWrite(
  types: Types,
  place: Place,
  write: Candidate,
  { line, column }: Position,
  reason: string | undefined,
): FoundWrite {
  const [within, isBeside] = [enclosingName(types, place), isBesideSuspension(types, place)];
  return {
    visitor: write.visitor,
    node: place.node,
    write,
    line,
    column,
    reason,
    within,
    isBesideSuspension: isBeside,
  };
}
