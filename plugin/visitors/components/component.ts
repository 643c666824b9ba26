import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { isHookName } from "../../analysis/callees.ts";
import { contentsOf, judgeComponent, nameOf } from "../../analysis/components.ts";
import { exclusion } from "../../analysis/exclusions.ts";
import { declaresMemoCache } from "../../analysis/memo-cache.ts";
import { blockOf } from "../../builders/temporaries.ts";
import type { Context } from "../../context.ts";
import type { Plan } from "./plan.ts";

/** The props, the number of arguments and the second one, from which the runtime tells whether React is the caller. */
function describeArguments({ t, temporaries }: Context, node: t.Function): t.Expression[] {
  const nothing = () => t.unaryExpression("void", t.numericLiteral(0));
  const isArrow = node.type === "ArrowFunctionExpression";
  const list = () => t.identifier(isArrow ? temporaries.name("rest") : "arguments");
  const item = (index: number) => t.memberExpression(list(), t.numericLiteral(index), true);
  const length = t.memberExpression(list(), t.identifier("length"));
  if (!isArrow) return [item(0), length, item(1)];

  const [first, second] = node.params;
  const target = first?.type === "AssignmentPattern" ? first.left : first;
  const props = target?.type === "Identifier" ? t.identifier(target.name) : nothing();
  // A function with "use strict" may not have a rest parameter.
  const isStrict = blockOf(t, node).directives.some(({ value }) => value.value === "use strict");
  if (second || isStrict || first?.type === "RestElement") return [props, t.numericLiteral(2), nothing()];
  node.params.push(t.restElement(list()));
  return first ? [props, t.binaryExpression("+", length, t.numericLiteral(1)), item(0)] : [item(0), length, item(1)];
}

/**
 *     var a; function a() {}   →   var a = function () {}; var a;
 *
 * A function's body may declare the name of a function again, but a block may not.
 */
function fitForBlock({ t }: Context, body: t.BlockStatement): t.Statement[] {
  const names: string[] = [];
  t.traverseFast(body, (node) => {
    if (node.type === "FunctionDeclaration" || t.isVariableDeclaration(node, { kind: "var" }))
      names.push(...Object.keys(t.getOuterBindingIdentifiers(node)));
  });
  const isRedeclared = (node: t.Statement): node is t.FunctionDeclaration =>
    node.type === "FunctionDeclaration" && names.indexOf(node.id!.name) !== names.lastIndexOf(node.id!.name);
  const others = body.body.filter((node) => !isRedeclared(node));
  const hoisted = body.body.filter(isRedeclared).map((node) => {
    const id = node.id!;
    const value = Object.assign(t.toExpression(node), { id: null });
    return Object.assign(t.variableDeclaration("var", [t.variableDeclarator(id, value)]), { loc: node.loc ?? null });
  });
  return [...hoisted, ...others];
}

/**
 *     function Total(props) { BODY }
 *     →   function Total(props) {
 *           const _render = _startRender(arguments[0], arguments.length, arguments[1]);
 *           try { BODY } finally { _endRender(_render); }
 *         }
 *
 * The body stays in its function, where Fast Refresh looks for hooks if it runs after us.
 */
function trackRender(context: Context, node: t.Function, mayUseHooks: boolean): void {
  const { t, runtime, temporaries } = context;
  const render = () => t.identifier(temporaries.name("render"));
  const args = [...describeArguments(context, node), ...(mayUseHooks ? [t.booleanLiteral(true)] : [])];
  const block = blockOf(t, node);
  const statements = fitForBlock(context, block);
  const start = runtime.callReact("startRender", args);
  const end = t.expressionStatement(runtime.callReact("endRender", [render()]));
  const body = t.tryStatement(t.blockStatement([]), null, t.blockStatement([end]));
  const kind = context.mayUseEs2015 ? "const" : "var";
  block.body = [t.variableDeclaration(kind, [t.variableDeclarator(render(), start)]), body];
  // The body is added last, since compilers leave some of the user's statements with no position.
  for (const statement of block.body) context.unmapped?.addStatement(statement, node);
  body.block.body = statements;
}

const hasMemoCache = (path: NodePath<t.Function>) =>
  Object.values(path.scope.bindings).some((binding) => declaresMemoCache(binding.path.node, path));

/**
 * If React Compiler ran after us, its blocks would not be tracked. The directive "use no memo" makes it skip the
 * function.
 */
function keepCompilerOut({ t }: Context, node: t.Function): void {
  const { directives } = blockOf(t, node);
  if (!directives.some(({ value }) => value.value === "use no memo"))
    directives.push(t.directive(t.directiveLiteral("use no memo")));
}

export function visitFunction(path: NodePath<t.Function>, plan: Plan): void {
  const { context, edits } = plan;
  const { node } = path;
  const contents = contentsOf(path);
  const verdict = judgeComponent(path, contents, plan);
  const reason = verdict.reason ?? context.fileExclusion ?? exclusion(path);
  const position = context.positionOf(node);
  if ((verdict.why || verdict.reason) && position)
    context.integration.onDecision?.({ visitor: "Component", node, reason, why: verdict.why, ...position });

  const isHook = isHookName(nameOf(path) ?? "") && (contents.hasHooks || contents.hasJsx);
  if (!(verdict.why || isHook) || !context.isTracked(path)) return;
  if (!hasMemoCache(path)) edits.push(() => keepCompilerOut(context, node));
  if (verdict.why) edits.push(() => trackRender(context, node, !!verdict.mayUseHooks));
}
