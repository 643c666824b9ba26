// Syntax that reads all of an object, or asks which keys it has.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { readWhole } from "../../builders/read.ts";
import type { Context } from "../../context.ts";
import { requiredSource } from "../../analysis/module-format.ts";
import { isInert, staticString } from "../../analysis/syntax.ts";
import { shapeOf } from "./pattern.ts";

/**     [...a]   →   [..._readAs(a, "all")] */
export function visitSpread(path: NodePath<t.SpreadElement | t.JSXSpreadAttribute>, context: Context): void {
  const { node } = path;
  if (requiredSource(node.argument) === undefined) node.argument = readWhole(context, path, node.argument, "all");
}

/**     yield* a   →   yield* _readAs(a, "all") */
export function visitYield(path: NodePath<t.YieldExpression>, context: Context): void {
  const { node } = path;
  if (node.delegate) node.argument = readWhole(context, path, node.argument!, "all");
}

/**
 *     for (k in o)       →   for (k in _readAs(o, "keys"))
 *     for ({ x } of a)   →   for ({ x } of _readAs(a, { each: { keys: ["x"] } }))
 */
export function visitLoop(path: NodePath<t.ForInStatement | t.ForOfStatement>, context: Context): void {
  const { node } = path;
  const target = node.left.type === "VariableDeclaration" ? node.left.declarations[0]!.id : node.left;
  // Tracking has ended by the time that `for await` has an item.
  const each = node.type === "ForOfStatement" && !node.await ? shapeOf(context, target) : undefined;
  node.right = readWhole(context, path, node.right, node.type === "ForInStatement" ? "keys" : each ? { each } : "all");
}

/**     k in o   →   k in _read(o, k) */
export function visitIn(path: NodePath<t.BinaryExpression>, context: Context): void {
  const { node } = path;
  if (node.operator !== "in" || node.left.type === "PrivateName") return;
  const name = staticString(node.left);
  const isStable = name !== undefined || (isInert(node.left, path) && isInert(node.right, path));
  if (!isStable) return void (node.right = readWhole(context, path, node.right, "keys"));
  const { matches, dynamic } = context.settings;
  const isWanted = name === undefined ? dynamic : matches(name);
  if (context.acceptRead(path, isWanted ? undefined : 'its key is not in "properties"'))
    node.right = context.runtime.call("read", [node.right, context.t.cloneNode(node.left)]);
}
