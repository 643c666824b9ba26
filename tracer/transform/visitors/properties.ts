// `--watch items` must show `list.push(x)` if `list` is some object's `items`, but the record of that push names only
// the array. So wherever a watched name is read, these visitors tell the tracer the owner and the value.
import type { NodePath, Visitor } from "@babel/core";
import type * as t from "@babel/types";
import { isExportsObject } from "../../../plugin/analysis/commonjs-exports.ts";
import { requiredSource } from "../../../plugin/analysis/module-format.ts";
import { memberExclusion } from "../../../plugin/analysis/read-exclusions.ts";
import { assignerOf, propertyName, staticKey, withWrappers, type Member } from "../../../plugin/analysis/syntax.ts";
import { rememberInner } from "../../../plugin/builders/callee-text.ts";
import type { Context } from "../../../plugin/context.ts";
import { callTracer, mayEdit, type WatchedNames } from "./builders.ts";

/**
 * Whether the member is simply read. Wrapping a callee would lose its `this`, and a write's target has its own record.
 */
function isValue(path: NodePath): boolean {
  const outer = withWrappers(path);
  const { parent, key } = outer;
  if (key === "callee" || key === "tag" || parent.type === "UpdateExpression" || assignerOf(outer)) return false;
  return !(parent.type === "AssignmentExpression" && key === "left") && parent.type !== "UnaryExpression";
}

export function propertyVisitors({ isStep }: WatchedNames): Visitor<Context> {
  function watchedName(path: NodePath<Member>, context: Context): string | undefined {
    const { node } = path;
    const name = staticKey(node);
    if (!name || !isStep(name) || node.object.type === "Super" || isExportsObject(node) || !isValue(path))
      return undefined;
    return mayEdit(context, path) && !memberExclusion(node, path) ? name : undefined;
  }

  const objectCall = (context: Context, owner: t.Expression, names: string[]) =>
    rememberInner(callTracer(context, "object", [owner, context.t.valueToNode(names)]), owner);

  return {
    //     o.items   →   property(_owner = o, "items", _owner.items)
    MemberExpression: {
      exit(path, context) {
        const name = watchedName(path, context);
        if (!name) return;
        const { t, temporaries } = context;
        const { node } = path;
        const owner = () => temporaries.shortLived(path, "owner");
        const read = t.memberExpression(owner(), node.property, node.computed);
        const args = [t.assignmentExpression("=", owner(), node.object as t.Expression), t.stringLiteral(name), read];
        context.replace(path, rememberInner(callTracer(context, "property", args), node));
      },
    },
    //     o?.items   →   object(o, ["items"])?.items
    OptionalMemberExpression: {
      exit(path, context) {
        const name = path.node.optional && watchedName(path, context);
        if (name) path.node.object = objectCall(context, path.node.object, [name]);
      },
    },
    //     const { items } = o   →   const { items } = object(o, ["items"])
    VariableDeclarator: {
      exit(path, context) {
        const { id, init } = path.node;
        if (id.type !== "ObjectPattern" || !init || requiredSource(init) !== undefined) return;
        const names = id.properties.map(propertyName).filter((name) => !!name && isStep(name)) as string[];
        if (names.length && mayEdit(context, path)) path.node.init = objectCall(context, init, names);
      },
    },
  };
}
