// Which functions are React components. We may get a file after JSX, Fast Refresh and React Compiler have rewritten it.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { calleeName, isHookName, isJsxCall } from "./callees.ts";
import { isMember, propertyName, staticKey, withWrappers } from "./syntax.ts";

/** What a function's own body holds, apart from the functions inside it. */
export interface Contents {
  hasJsx: boolean;
  hasHooks: boolean;
  usesThis: boolean;
  returnsValue: boolean;
}

export function contentsOf(path: NodePath<t.Function>): Contents {
  const returnsValue = path.node.body.type !== "BlockStatement";
  const contents = { hasJsx: false, hasHooks: false, usesThis: false, returnsValue };
  path.traverse({
    Function: (inner) => inner.skip(),
    Class: (inner) => inner.skip(),
    JSX: () => void (contents.hasJsx = true),
    // The last argument of `jsxDEV` is `this`.
    ThisExpression: ({ listKey }) => void (contents.usesThis ||= listKey !== "arguments"),
    ReturnStatement: ({ node }) => void (contents.returnsValue ||= !!node.argument),
    CallExpression(call) {
      const name = calleeName(call.node.callee, call);
      contents.hasJsx ||= isJsxCall(call.node.callee, call);
      // `use` may be called conditionally, and so says nothing about who calls the function.
      contents.hasHooks ||= isHookName(name) && name !== "use";
    },
  });
  return contents;
}

/** The expression that stands for a function, with Fast Refresh's `_s(f)` and `_c = f` around it. */
function withRefreshCalls(inner: NodePath): NodePath {
  const path = withWrappers(inner);
  const { parent, key } = path;
  const other =
    parent.type === "CallExpression" && key === 0 ? parent.callee : key === "right" && "left" in parent && parent.left;
  return other && other.type === "Identifier" && /^_[sc]\d*$/.test(other.name)
    ? withRefreshCalls(path.parentPath!)
    : path;
}

/** The function's own name, or that of the variable or the property that it is put in. */
export function nameOf(path: NodePath<t.Function>): string | undefined {
  const { node } = path;
  if ("key" in node) return propertyName(node);
  const { parent, key } = withRefreshCalls(path);
  const target =
    parent.type === "VariableDeclarator" ? parent.id : key === "right" && "left" in parent ? parent.left : undefined;
  const given = target && (isMember(target) ? staticKey(target) : (target as t.Identifier).name);
  const own = "id" in node ? node.id?.name : undefined;
  return [own, given, propertyName(parent)].find((name) => name && /^[A-Z]/.test(name)) ?? given ?? own;
}

/**
 * `why` is set for a component. `reason` is set for a function that has JSX or hooks, and is still no component.
 * `onwrite explain` prints both.
 */
export interface Verdict {
  why?: string;
  reason?: string;
  /** Whether our hooks are safe in every call of it. If not, the runtime adds them only when React is the caller. */
  mayUseHooks?: boolean;
}

const CALLER = "What it reads counts for the component that calls it, if that one is tracked.";

/**
 * Whether the user's function had no name, and React Compiler called it `_temp` or `t0`. One that is passed to a
 * method, as in `rows.map(_temp)`, is a callback and does not count.
 */
function isNamedByCompiler(path: NodePath<t.Function>, name: string): boolean {
  const uses = /^(_temp\d*|t\d+)$/.test(name) ? path.parentPath.scope.getBinding(name)?.referencePaths : undefined;
  const isArgument = ({ listKey, parent }: NodePath) =>
    listKey === "arguments" && "callee" in parent && isMember(parent.callee);
  return !!uses && !uses.some(isArgument);
}

function verdictOnMethod({ node, parentPath }: NodePath<t.Function>): Verdict {
  const isRender = propertyName(node) === "render" && !!(parentPath.parent as t.Class).superClass;
  return isRender
    ? {
        reason:
          "a class component cannot be tracked. Read the object in a function component, and pass the values as props.",
      }
    : { reason: `it is a method. ${CALLER}` };
}

/**
 * Decides whether a function is a component. With `isInReactFile`, it may be one with no JSX and no hook, as in `const
 * Total = () => cart.total`.
 */
export function judgeComponent(path: NodePath<t.Function>, contents: Contents, isInReactFile: boolean): Verdict {
  const { node } = path;
  const { hasJsx, hasHooks, usesThis, returnsValue } = contents;
  const name = nameOf(path);
  const { parent, key, listKey } = withRefreshCalls(path);
  const outerCallee = listKey === "arguments" && parent.type === "CallExpression" ? parent.callee : undefined;
  const outerCalleeName = outerCallee ? calleeName(outerCallee, path) : "";
  const isWrapper = outerCalleeName === "forwardRef" || (outerCalleeName === "memo" && node.params.length < 2);
  const isWrapped = key === 0 && isWrapper && (hasJsx || hasHooks || isInReactFile);
  const isCapital = /^[A-Z]/.test(name ?? "");
  const isDefault = parent.type === "ExportDefaultDeclaration" && (!name || name[0] === "_");
  const mayReturnText = (isCapital || isDefault) && isInReactFile && returnsValue && !usesThis;
  if (isHookName(name ?? "") || !(hasJsx || hasHooks || isWrapped || mayReturnText)) return {};

  if (path.isClassMethod() || path.isClassPrivateMethod()) return verdictOnMethod(path);
  if (node.async || node.generator)
    return { reason: "it is async or a generator, and a Server Component is never tracked" };
  if (isWrapped)
    return { why: `it is given to ${outerCalleeName}()`, mayUseHooks: hasHooks || outerCalleeName === "forwardRef" };
  const [, second, third] = node.params;
  const takesRef = second?.type === "Identifier" && /ref/i.test(second.name);
  if (third || (second && !(takesRef && isCapital)) || node.params[0]?.type === "RestElement")
    return { reason: `it takes more than props and a ref. ${CALLER}` };
  if (isCapital || isDefault) {
    const why = isCapital ? "its name starts with a capital" : "it is the default export";
    return { why, mayUseHooks: hasHooks || takesRef };
  }
  if (!hasJsx) return {};
  const isCallback = !!outerCallee && (isMember(outerCallee) || isHookName(outerCalleeName));
  const isAnonymous =
    !name || parent.type === "ObjectProperty" || path.isObjectMethod() || isNamedByCompiler(path, name);
  if (isAnonymous && !isCallback) return { why: "it has no name, so it counts whenever React renders it as one" };
  return { reason: `${isCallback ? "it is a callback" : "its name does not start with a capital"}. ${CALLER}` };
}
