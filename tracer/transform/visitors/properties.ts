// `--watch items` must show `list.push(x)` if `list` is some object's `items`, and no record says that it is. So the
// tracer is shown each object that is asked for a watched name.
import type { NodePath, Visitor } from "@babel/core";
import type * as t from "@babel/types";
import { rememberInner } from "../../../plugin/builders/callee-text.ts";
import { isExportsObject } from "../../../plugin/analysis/commonjs-exports.ts";
import type { Context } from "../../../plugin/context.ts";
import { requiredSource } from "../../../plugin/analysis/module-format.ts";
import { memberExclusion } from "../../../plugin/analysis/read-exclusions.ts";
import { assignerOf, propertyName, staticKey, withWrappers, type Member } from "../../../plugin/analysis/syntax.ts";
import { callTracer, mayEdit, type Names } from "./builders.ts";

/** Whether the member's value is used as such. A method holds nothing, and a write has its own record. */
function isValue(path: NodePath): boolean {
  const outer = withWrappers(path);
  const { parent, key } = outer;
  if (key === "callee" || key === "tag" || parent.type === "UpdateExpression" || assignerOf(outer)) return false;
  return !(parent.type === "AssignmentExpression" && key === "left") && parent.type !== "UnaryExpression";
}

export function propertyVisitors({ isStep }: Names): Visitor<Context> {
  function watchedName(path: NodePath<Member>, context: Context): string | undefined {
    const { node } = path;
    const name = staticKey(node);
    if (!name || !isStep(name) || node.object.type === "Super" || isExportsObject(node) || !isValue(path))
      return undefined;
    return mayEdit(context, path) && !memberExclusion(node, path) ? name : undefined;
  }

  const showOwner = (context: Context, owner: t.Expression, names: string[]) =>
    rememberInner(callTracer(context, "owner", [owner, context.t.valueToNode(names)]), owner);

  return {
    //     o.items   →   held(_owner = o, "items", _owner.items)
    MemberExpression: {
      exit(path, context) {
        const name = watchedName(path, context);
        if (!name) return;
        const { t, temporaries } = context;
        const { node } = path;
        const owner = () => temporaries.momentary(path, "owner");
        const read = t.memberExpression(owner(), node.property, node.computed);
        const args = [t.assignmentExpression("=", owner(), node.object as t.Expression), t.stringLiteral(name), read];
        context.replace(path, rememberInner(callTracer(context, "held", args), node));
      },
    },
    //     o?.items   →   owner(o, ["items"])?.items
    OptionalMemberExpression: {
      exit(path, context) {
        const name = path.node.optional && watchedName(path, context);
        if (name) path.node.object = showOwner(context, path.node.object, [name]);
      },
    },
    //     const { items } = o   →   const { items } = owner(o, ["items"])
    VariableDeclarator: {
      exit(path, context) {
        const { id, init } = path.node;
        if (id.type !== "ObjectPattern" || !init || requiredSource(init) !== undefined) return;
        const names = id.properties.map(propertyName).filter((name) => !!name && isStep(name)) as string[];
        if (names.length && mayEdit(context, path)) path.node.init = showOwner(context, init, names);
      },
    },
  };
}
