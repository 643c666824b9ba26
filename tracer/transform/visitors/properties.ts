// `--watch items` must show `list.push(x)` if `list` is some object's `items`, but the record of that push names only
// the array. So wherever a watched name is read, these visitors tell the tracer the owner and the value.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { isExportsObject } from "../../../plugin/analysis/commonjs-exports.ts";
import { requiredSource } from "../../../plugin/analysis/module-format.ts";
import { MUTATING_METHODS } from "../../../plugin/analysis/mutators.ts";
import { memberExclusion } from "../../../plugin/analysis/read-exclusions.ts";
import {
  assignerOf,
  isMember,
  propertyName,
  staticKey,
  withWrappers,
  type Member,
} from "../../../plugin/analysis/syntax.ts";
import { rememberInner } from "../../../plugin/builders/callee-text.ts";
import type { Context } from "../../../plugin/context.ts";
import { callTracer, mayEdit, type Visitors, type WatchedNames } from "./builders.ts";

/**
 * Whether the member is simply read. Wrapping a callee would lose its `this`, and a write's target has its own record.
 */
function isValue(path: NodePath): boolean {
  const outer = withWrappers(path);
  const { parent, key } = outer;
  if (key === "callee" || key === "tag" || parent.type === "UpdateExpression" || assignerOf(outer)) return false;
  return !(parent.type === "AssignmentExpression" && key === "left") && parent.type !== "UnaryExpression";
}

/**
 * Whether an error such as "cart.items.total is not a function" or "… is not iterable" would quote this member. The
 * plugin keeps that text for a call that may mutate.
 */
function isQuotedInErrors(member: NodePath): boolean {
  let path = withWrappers(member);
  while (path.key === "object" || path.parent.type === "SequenceExpression") path = withWrappers(path.parentPath!);
  const { node, parent, key } = path;
  if (key === "callee") return !isMember(node) || !MUTATING_METHODS.has(staticKey(node) ?? "");
  if (parent.type === "VariableDeclarator") return parent.id.type !== "Identifier";
  return /^(SpreadElement|ForOfStatement|TaggedTemplateExpression|TS)/.test(parent.type);
}

export function propertyVisitors({ isStep, isEveryName }: WatchedNames): Visitors {
  function watchedName(path: NodePath<Member>, context: Context): string | undefined {
    const { node } = path;
    const name = staticKey(node);
    if (!name || !isStep(name) || node.object.type === "Super" || isExportsObject(node) || !isValue(path))
      return undefined;
    if (isEveryName && isQuotedInErrors(path)) return undefined;
    return mayEdit(context, path) && !memberExclusion(node, path) ? name : undefined;
  }

  const objectCall = (context: Context, owner: t.Expression, names: string[]) =>
    rememberInner(callTracer(context, "object", [owner, context.t.valueToNode(names)]), owner);

  return {
    //     o.items   →   property(_owner = o, "items", _owner.items)
    MemberExpression: {
      exit(path: NodePath<t.MemberExpression>, context) {
        const name = watchedName(path, context);
        if (!name) return;
        const { t, temporaries } = context;
        const { node } = path;
        const owner = () => temporaries.shortLived(path, "owner");
        const read = Object.assign(t.memberExpression(owner(), node.property, node.computed), { loc: node.loc });
        const args = [t.assignmentExpression("=", owner(), node.object as t.Expression), t.stringLiteral(name), read];
        context.replace(path, rememberInner(callTracer(context, "property", args), node));
      },
    },
    //     o?.items   →   object(o, ["items"])?.items
    OptionalMemberExpression: {
      exit(path: NodePath<t.OptionalMemberExpression>, context) {
        const name = path.node.optional && watchedName(path, context);
        if (name) path.node.object = objectCall(context, path.node.object, [name]);
      },
    },
    //     const { items } = o   →   const { items } = object(o, ["items"])
    VariableDeclarator: {
      exit(path: NodePath<t.VariableDeclarator>, context) {
        const { id, init } = path.node;
        if (
          id.type !== "ObjectPattern" ||
          !init ||
          (isEveryName && init.type === "Identifier") ||
          requiredSource(init) !== undefined
        )
          return;
        const names = id.properties.map(propertyName).filter((name) => !!name && isStep(name)) as string[];
        if (names.length && mayEdit(context, path)) path.node.init = objectCall(context, init, names);
      },
    },
  };
}
