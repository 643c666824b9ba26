// Which functions are React components. We may get a file after JSX, Fast Refresh and React Compiler have rewritten it.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { calleeName, isHookName, isJsxCall } from "./callees.ts";
import { READING_NAMES } from "./reading-methods.ts";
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

export const DIRECTIVE = "use onwrite";

export const hasDirective = (node: t.Node): boolean =>
  "directives" in node && node.directives.some(({ value }) => value.value === DIRECTIVE);

/** The name of the function that `path` is the first argument of. */
const receiverName = ({ key, parent, parentPath }: NodePath): string | undefined =>
  key === 0 && parent.type === "CallExpression" ? calleeName(parent.callee, parentPath!) : undefined;

/** The expression that gives the function: it may be in `Object.assign(f, parts)`, or Fast Refresh's `_s(f)` or `_c = f`. */
function outermost(inner: NodePath): NodePath {
  const path = withWrappers(inner);
  const { parent, key } = path;
  const variable = key === "right" && "left" in parent && parent.left.type === "Identifier" ? parent.left.name : "";
  return /^(assign|_[sc]\d*)$/.test(receiverName(path) ?? variable) ? outermost(path.parentPath!) : path;
}

/** The variable or the property that a function is put in. */
function holderOf(path: NodePath<t.Function>): t.Node | null | undefined {
  const { parent, key } = outermost(path);
  if (path.node.type === "FunctionDeclaration") return path.node.id;
  return parent.type === "VariableDeclarator"
    ? parent.id
    : key === "right" && "left" in parent
      ? parent.left
      : undefined;
}

/** The function's own name, or its holder's. */
export function nameOf(path: NodePath<t.Function>): string | undefined {
  const { node } = path;
  if ("key" in node) return propertyName(node);
  const holder = holderOf(path);
  const given = holder ? (isMember(holder) ? staticKey(holder) : (holder as t.Identifier).name) : undefined;
  const own = "id" in node ? node.id?.name : undefined;
  return [own, given, propertyName(outermost(path).parent)].find((name) => name && isCapital(name)) ?? given ?? own;
}

/** Where the function goes: the place where it is written, and each use of its variable. */
function usesOf(path: NodePath<t.Function>): NodePath[] {
  const holder = holderOf(path);
  const binding = holder?.type === "Identifier" ? path.parentPath.scope.getBinding(holder.name) : undefined;
  return [path, ...(binding?.referencePaths ?? [])].map(outermost);
}

const isCapital = (name: string) => /^[A-Z]/.test(name);

/** `ref`, `_ref` and `forwardedRef`, but not `href`. */
const isRefParameter = (node: t.Node) => node.type === "Identifier" && /(^r|_r|R)ef(?![a-z])/.test(node.name);

/** Whether the function is given to a hook, or to a method such as `map`, which React never renders. */
function isCallback({ listKey, parent, parentPath }: NodePath): boolean {
  if (listKey !== "arguments" || parent.type !== "CallExpression") return false;
  const name = calleeName(parent.callee, parentPath!);
  return isHookName(name) || (isMember(parent.callee) && (READING_NAMES.test(name) || name === "from"));
}

/** A property's name says little, as in `{ cell: (props) => <td /> }`. React Compiler makes up `_temp` and `t0`. */
const isAnonymous = (path: NodePath<t.Function>, name: string) =>
  /^(_temp\d*|t\d+|)$/.test(name) || path.isObjectMethod() || outermost(path).parent.type === "ObjectProperty";

/** What says that a function is meant as a component, if anything does. */
function signOf(path: NodePath<t.Function>, name: string, uses: NodePath[], contents: Contents): string | undefined {
  const wrapper = uses.map(receiverName).find((receiver) => receiver === "memo" || receiver === "forwardRef");
  if (wrapper) return `it is given to ${wrapper}()`;
  if (isCapital(name)) return "its name starts with a capital";
  // With neither JSX nor a hook, a name such as `reducer` says that it is something else.
  const isOtherKind = /^[a-z]/.test(name) && !contents.hasJsx && !contents.hasHooks;
  if (!isOtherKind && uses.some(({ parent }) => parent.type === "ExportDefaultDeclaration"))
    return "it is the default export";
  if (contents.hasJsx && isAnonymous(path, name) && !uses.some(isCallback))
    return "it has no name, so it counts whenever React renders it as one";
  return undefined;
}

/** Why React could not render the function, or we could not track it. */
function obstacleOf(path: NodePath<t.Function>): string | undefined {
  const { node } = path;
  if (path.isClassMethod() || path.isClassPrivateMethod())
    return propertyName(node) === "render" && (path.parentPath.parent as t.Class).superClass
      ? "a class component cannot be tracked. Read the object in a function component, and pass the values as props."
      : `it is a method. ${CALLER}`;
  return node.async || node.generator
    ? "it is async or a generator, and a Server Component is never tracked"
    : undefined;
}

const CALLER = "What it reads counts for the component that calls it, if that one is tracked.";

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

/** What decides for a whole file. */
export interface FileFacts {
  /** It has JSX, or could have. A component may then have neither JSX nor a hook: `const Total = () => cart.total`. */
  isReactFile: boolean;
  /** Only a function with the directive counts: `components` is `"annotation"`, and the file does not start with it. */
  needsDirective: boolean;
}

/** A component is a function with the directive, or one that renders, has a sign of `signOf`, and takes props. */
export function judgeComponent(path: NodePath<t.Function>, contents: Contents, file: FileFacts): Verdict {
  const { params, body } = path.node;
  const { hasJsx, hasHooks, usesThis, returnsValue } = contents;
  const obstacle = obstacleOf(path);
  if (hasDirective(body))
    return obstacle
      ? { reason: obstacle }
      : { why: `it has "${DIRECTIVE}"`, mayUseHooks: hasHooks || params.length > 1 };

  const name = nameOf(path) ?? "";
  const mayRender = hasJsx || hasHooks || (file.isReactFile && returnsValue && !usesThis);
  if (isHookName(name) || !mayRender) return {};
  const uses = usesOf(path);
  const why = signOf(path, name, uses, contents);
  const refuse = (reason: string) => (hasJsx || (hasHooks && (why || obstacle)) ? { reason } : {});
  if (obstacle) return refuse(obstacle);

  const isForwarded = uses.some((use) => receiverName(use) === "forwardRef");
  const takesRef = isForwarded || (params.length === 2 && isCapital(name) && isRefParameter(params[1]!));
  const hasRest = params[0]?.type === "RestElement" && !uses.some((use) => receiverName(use) === "memo");
  if (!takesRef && (params.length > 1 || hasRest)) return refuse(`it takes more than props and a ref. ${CALLER}`);
  if (!why)
    return refuse(
      `${uses.some(isCallback) ? "it is a callback" : "its name does not start with a capital"}. ${CALLER}`,
    );
  if (file.needsDirective) return { reason: `it has no "${DIRECTIVE}", and "components" is "annotation"` };
  return { why, mayUseHooks: hasHooks || takesRef };
}
