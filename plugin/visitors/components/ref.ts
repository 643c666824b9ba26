// React calls a ref callback while it commits, and the runtime has to know the writes that are made there. A ref may also
// come in a spread, as in `<input {...register("name")} />`.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { calleeName, isJsxCall } from "../../analysis/callees.ts";
import { isPrimitiveLiteral, propertyName } from "../../analysis/syntax.ts";
import type { Plan } from "./plan.ts";

/** Plans to pass `holder[key]` through the runtime. By then, other visitors may have put another node there. */
function wrap<Holder>(
  path: NodePath,
  { context, edits }: Plan,
  holder: Holder,
  key: keyof Holder,
  name: "markRef" | "markProps",
) {
  if (!isPrimitiveLiteral(holder[key] as t.Node) && context.isTracked(path))
    edits.push(() => (holder[key] = context.runtime.callReact(name, [holder[key] as t.Expression]) as never));
}

/**     <b ref={f} />   →   <b ref={_markRef(f)} /> */
export function visitAttribute(path: NodePath<t.JSXAttribute>, plan: Plan): void {
  const { name, value } = path.node;
  if (name.name === "ref" && value?.type === "JSXExpressionContainer") wrap(path, plan, value, "expression", "markRef");
}

/**     <b {...props} />   →   <b {..._markProps(props)} /> */
export function visitSpreadAttribute(path: NodePath<t.JSXSpreadAttribute>, plan: Plan): void {
  wrap(path, plan, path.node, "argument", "markProps");
}

const mayHaveRef = (props: t.Node): boolean =>
  props.type === "ObjectExpression"
    ? props.properties.some((property) => property.type === "SpreadElement" || propertyName(property) === "ref")
    : props.type !== "SpreadElement";

/**     _jsx("b", { ref: f })   →   _jsx("b", _markProps({ ref: f })) */
export function visitElementCall(path: NodePath<t.CallExpression>, plan: Plan): void {
  const { callee, arguments: args } = path.node;
  if (!args[1] || !mayHaveRef(args[1])) return;
  if (isJsxCall(callee, path) || calleeName(callee, path) === "cloneElement") wrap(path, plan, args, 1, "markProps");
}
