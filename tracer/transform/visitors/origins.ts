// Tells the tracer where each object is made, and what the code calls it.
import { basename, dirname } from "node:path";
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { isExportsObject } from "../../../plugin/analysis/commonjs-exports.ts";
import { isMember, propertyName, staticKey, unwrap, withWrappers } from "../../../plugin/analysis/syntax.ts";
import { describeCallee, innerOf } from "../../../plugin/builders/callee-text.ts";
import type { Context } from "../../../plugin/context.ts";
import { isName } from "../../core/text.ts";
import { callSite, callTracer, isReadByTools, mayEdit, nameOf, siteOf, wrap, type Visitors } from "./builders.ts";

type Block = t.Program | t.BlockStatement;

/** Built-ins that give a new object. All that the first two give is new, down to the last level. */
const DEEP_MAKER = /^(JSON\.parse|structuredClone)$/;
const MAKER = /^(Object\.(create|fromEntries|keys|values|entries)|Array\.from|Buffer\.(from|concat))$/;
const MAKING_METHOD = /^(map|flatMap|filter|slice|concat|split|toSorted)$/;

/**
 * The places where a new object is used once and dropped, as in `[1, 2].includes(x)`. It needs no origin there, and our
 * call would show in an error such as "… is not iterable".
 */
const USES_UP = /^((Optional)?MemberExpression|SpreadElement|For(Of|In)Statement|(Throw|Expression)Statement)$/;

/** `src/config.js` and `src/config/index.js` are both `config`. */
function moduleName({ pass: { filename = "" } }: Context): string {
  const name = basename(filename).split(".")[0]!;
  return name === "index" ? basename(dirname(filename)) : name;
}

/**
 * Whether a function makes this variable's object only to pass it to one call, as with a copy of its options. Nothing
 * looks at it afterwards.
 */
export function isThrowaway(name: string, path: NodePath): boolean {
  const binding = path.scope.getBinding(name);
  const declarator = binding?.path.node;
  const owner = binding?.scope.getFunctionParent()?.block;
  if (!owner || declarator?.type !== "VariableDeclarator" || declarator.id.type !== "Identifier") return false;
  const init = declarator.init && unwrap(declarator.init);
  const source = init?.type === "CallExpression" && init.arguments[0];
  // The declaration may be instrumented by now, or be `Object.assign({}, …)`.
  if (!/^(Object|Array)Expression$/.test((source || init)?.type ?? "")) return false;
  const uses = binding!.referencePaths.toSorted((a, b) => a.node.start! - b.node.start!);
  const repeats = (use: NodePath) => use.find((above) => above.isLoop() || above.isFunction())?.node;
  const last = uses.pop();
  return (
    last?.listKey === "arguments" &&
    repeats(last) === repeats(binding!.path) &&
    uses.every(({ key }) => key === "object")
  );
}

/** `options` for `const options = {}`, and `options.retry` for a literal in that one. */
function variableOf(value: NodePath, context: Context): string | undefined {
  const { parent, parentPath, key } = withWrappers(value);
  const below = (holder: NodePath, step: string) => variableOf(holder, context)?.concat(step);
  switch (parent.type) {
    case "VariableDeclarator":
      return parent.id.type === "Identifier" && !isThrowaway(parent.id.name, value) ? parent.id.name : undefined;
    case "AssignmentExpression":
      return isExportsObject(parent.left) ? moduleName(context) : nameOf(parent.left);
    case "ExportDefaultDeclaration":
      return moduleName(context);
    case "ClassProperty":
    case "ClassPrivateProperty":
      return propertyName(parent);
    case "ObjectProperty": {
      const name = propertyName(parent);
      return below(parentPath!.parentPath!, isName(name) ? `.${name}` : `[${name ? JSON.stringify(name) : "…"}]`);
    }
    case "ArrayExpression":
      return below(parentPath!, `[${key}]`);
    case "ConditionalExpression":
    case "LogicalExpression":
      return variableOf(parentPath!, context);
    default:
      return undefined;
  }
}

/** In a dependency, only the package matters: its objects get no names, and its classes are left alone. */
export function originVisitors(isOwn: boolean, hasTests = false): Visitors {
  const modulesWithExports = new WeakMap<Context, t.Expression | undefined>();

  function madeCall(context: Context, value: t.Expression, site: t.Expression, name = "", isDeep = false) {
    const { t } = context;
    const rest = isDeep ? [name, true] : name ? [name] : [];
    return callTracer(context, "made", [value, site, ...rest.map((each) => t.valueToNode(each))]);
  }

  /**     const options = {}   →   const options = made({}, SITE, "options") */
  function mark(path: NodePath, context: Context, getSite: () => t.Expression | undefined, isDeep = false): void {
    const { parent, key } = withWrappers(path);
    if (USES_UP.test(parent.type) || key === "callee" || path.parent.type === "AssignmentPattern") return;
    if (parent.type === "VariableDeclarator" && parent.id.type !== "Identifier") return;
    const site = getSite();
    if (parent.type === "AssignmentExpression" && isExportsObject(parent.left) && path.isObjectExpression())
      modulesWithExports.set(context, site);
    if (!site || isReadByTools(path) || !mayEdit(context, path)) return;
    const name = isOwn ? variableOf(path, context) : undefined;
    wrap(context, path, (value) => madeCall(context, value, site, name, isDeep));
  }

  const visitLiteral = (path: NodePath, context: Context) =>
    mark(path, context, () => siteOf(context, path, path.isArrayExpression() ? "[]" : "{}", path.node));

  function visitNew(path: NodePath<t.NewExpression>, context: Context): void {
    if (isOwn || /^(Object|Array|Map|Set|Date)$/.test(describeCallee(path.node.callee)))
      mark(path, context, () => siteOf(context, path, "new", path.node));
  }

  function visitCall(path: NodePath<t.CallExpression>, context: Context): void {
    const { callee } = path.node;
    const text = describeCallee(callee);
    // `Object.assign({}, …)` gives its first argument, which has no name yet.
    const [first] = path.node.arguments;
    const isCopy = isOwn && text === "Object.assign" && !!first && unwrap(innerOf(first)).type === "ObjectExpression";
    const isMaker = MAKER.test(text) || (isMember(callee) && MAKING_METHOD.test(staticKey(callee) ?? ""));
    if (isMaker || isCopy || DEEP_MAKER.test(text))
      mark(path, context, () => callSite(context, path), DEEP_MAKER.test(text));
  }

  function visitAssignment({ node: { left } }: NodePath<t.AssignmentExpression>, context: Context): void {
    if (isMember(left) && isExportsObject(left.object) && !modulesWithExports.has(context))
      modulesWithExports.set(context, undefined);
  }

  /**     class Cart {}   →   class Cart {} made(Cart, SITE); */
  function visitBlock(path: NodePath<Block>, context: Context): void {
    const { t } = context;
    const added = (path.get("body") as NodePath[]).map((statement) => {
      const { node } = statement;
      const inner = "declaration" in node ? node.declaration : node;
      // Compilers turn a declaration into `let Cart = class {}`.
      const declarator = inner?.type === "VariableDeclaration" ? inner.declarations[0] : undefined;
      const isClass = inner?.type === "ClassDeclaration" && !inner.declare;
      const id = isClass ? inner.id : declarator?.init?.type === "ClassExpression" ? declarator.id : undefined;
      const site = id?.type === "Identifier" && siteOf(context, statement, "class", id);
      if (!site || !mayEdit(context, statement)) return [];
      return [t.expressionStatement(madeCall(context, t.identifier(id.name), site))];
    });
    if (added.some(({ length }) => length))
      path.node.body = path.node.body.flatMap((statement, index) => [statement, ...added[index]!]);
  }

  /** `module.exports = { … }` has to keep its shape, so its object is marked at the end of the file. */
  function markExports(path: NodePath<t.Program>, context: Context): void {
    const { t } = context;
    if (!modulesWithExports.has(context) || path.scope.getBinding("module") || context.integration.isDryRun) return;
    const site = modulesWithExports.get(context) ?? t.stringLiteral(context.siteAt({ line: 1, column: 1 }));
    const exported = t.memberExpression(t.identifier("module"), t.identifier("exports"));
    const hasModule = t.binaryExpression(
      "===",
      t.unaryExpression("typeof", t.identifier("module")),
      t.stringLiteral("object"),
    );
    const call = madeCall(context, exported, site, moduleName(context));
    path.node.body.push(t.expressionStatement(t.logicalExpression("&&", hasModule, call)));
  }

  function visitProgram(path: NodePath<t.Program>, context: Context): void {
    if (isOwn) visitBlock(path, context);
    markExports(path, context);
    // A dependency's file that makes no object may need no call of ours at all.
    if (context.integration.isDryRun || (!isOwn && !context.runtime.isUsed)) return;
    const { t } = context;
    const { body } = path.node;
    const loading = (step: number) => t.expressionStatement(callTracer(context, "loading", [t.valueToNode(step)]));
    // A module that throws or returns never reaches its last statement, and a `try` around it would hide its exports
    // from Node. But between the statements of a test file, we know that no module is loading.
    path.node.body = hasTests
      ? [
          loading(0),
          ...body.flatMap<t.Statement>((node) => (t.isImportDeclaration(node) ? [node] : [node, loading(0)])),
        ]
      : [loading(1), ...body, loading(-1)];
  }

  return {
    Program: { exit: visitProgram },
    ObjectExpression: { exit: visitLiteral },
    ArrayExpression: { exit: visitLiteral },
    NewExpression: { exit: visitNew },
    CallExpression: { exit: visitCall },
    ...(isOwn && {
      AssignmentExpression: { exit: visitAssignment },
      BlockStatement: { exit: visitBlock },
    }),
  };
}
