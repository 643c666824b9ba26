import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { calleeName, isLocalFunction } from "../../analysis/callees.ts";
import { isPrimitiveLiteral } from "../../analysis/syntax.ts";
import type { Plan } from "./plan.ts";

/** The arguments that React calls during a render, but whose reads are not the component's. */
const UNTRACKED_ARGUMENTS = new Map([
  ["useState", [0]],
  ["useReducer", [2]],
  ["useSyncExternalStore", [1, 2]],
]);

/** React's three, and those that stand for one, such as `useIsomorphicLayoutEffect`. */
const EFFECT_HOOK = /^use\w*Effect$/;

const givesRef = (name: string) => name === "useRef" || name === "createRef";

/**
 *     useMemo(f, deps)   →   _fromCell(useMemo(_toCell(f), deps))
 *     useRef(x)          →   _markRef(useRef(x))
 *     useState(f)        →   useState(_untrack(f))
 *     useEffect(f)       →   useEffect(_markEffect(f))
 *
 * Each call of a hook stays as it was written, for Fast Refresh and React DevTools.
 */
export function visitHookCall(path: NodePath<t.CallExpression>, { context, edits }: Plan): void {
  const { node } = path;
  const { t, runtime } = context;
  const name = calleeName(node.callee, path);
  if (!(name === "useMemo" || givesRef(name) || UNTRACKED_ARGUMENTS.has(name) || EFFECT_HOOK.test(name))) return;
  if (isLocalFunction(node.callee, path) || !node.arguments.every((argument) => t.isExpression(argument))) return;
  if (!context.isTracked(path)) return;

  function wrapFunction(index: number, wrapper: "toCell" | "untrack" | "markEffect"): boolean {
    const argument = node.arguments[index];
    if (!argument || isPrimitiveLiteral(argument) || /^(Object|Array)Expression$/.test(argument.type)) return false;
    edits.push(() => (node.arguments[index] = runtime.callReact(wrapper, [node.arguments[index] as t.Expression])));
    return true;
  }
  // Other visitors may have moved the node by then, so it is changed in place.
  const wrapCall = (wrapper: "fromCell" | "markRef") =>
    edits.push(() => {
      const call = runtime.callReact(wrapper, [{ ...node, leadingComments: null, trailingComments: null }]);
      Object.assign(node, call, { typeParameters: null, typeArguments: null });
    });

  if (givesRef(name)) wrapCall("markRef");
  else if (name === "useMemo" && wrapFunction(0, "toCell")) wrapCall("fromCell");
  else if (EFFECT_HOOK.test(name)) wrapFunction(0, "markEffect");
  else UNTRACKED_ARGUMENTS.get(name)?.forEach((index) => wrapFunction(index, "untrack"));
}
