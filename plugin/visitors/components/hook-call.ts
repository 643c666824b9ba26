import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { calleeName, isLocalFunction } from "../../analysis/callees.ts";
import { isPrimitiveLiteral } from "../../analysis/syntax.ts";
import type { Plan } from "./index.ts";

/** The arguments that React calls during a render, but whose reads are not the component's. */
const UNTRACKED_ARGUMENTS = new Map([
  ["useState", [0]],
  ["useReducer", [2]],
  ["useSyncExternalStore", [1, 2]],
]);

/**
 *     useMemo(f, deps)   →   _fromCell(useMemo(_toCell(f), deps))
 *     useRef(x)          →   _markRef(useRef(x))
 *     useState(f)        →   useState(_untrack(f))
 *
 * Each call of a hook stays as it was written, for Fast Refresh and React DevTools.
 */
export function visitHookCall(path: NodePath<t.CallExpression>, { context, edits }: Plan): void {
  const { node } = path;
  const { t, runtime } = context;
  const name = calleeName(node.callee, path);
  if (!/^use(Memo|Ref)$/.test(name) && !UNTRACKED_ARGUMENTS.has(name)) return;
  if (isLocalFunction(node.callee, path) || !node.arguments.every((argument) => t.isExpression(argument))) return;
  if (!context.isTracked(path)) return;

  const wrapArgument = (index: number, wrapper: "toCell" | "untrack") =>
    (node.arguments[index] = runtime.callReact(wrapper, [node.arguments[index] as t.Expression]));
  // Other visitors may have moved the node by then, so it is changed in place.
  const wrapCall = (wrapper: "fromCell" | "markRef") =>
    Object.assign(node, runtime.callReact(wrapper, [{ ...node, leadingComments: null, trailingComments: null }]), {
      typeParameters: null,
      typeArguments: null,
    });

  if (name === "useRef") edits.push(() => wrapCall("markRef"));
  if (name === "useMemo" && node.arguments.length) edits.push(() => (wrapArgument(0, "toCell"), wrapCall("fromCell")));
  for (const index of UNTRACKED_ARGUMENTS.get(name) ?? []) {
    const argument = node.arguments[index];
    const mayBeFunction =
      argument && !isPrimitiveLiteral(argument) && !/^(Object|Array)Expression$/.test(argument.type);
    if (mayBeFunction) edits.push(() => wrapArgument(index, "untrack"));
  }
}
