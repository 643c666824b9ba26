// An object that goes to code which is not compiled may be read there, unseen. The runtime is told of each such object.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import {
  bareCallee,
  calleeName,
  calleeSource,
  globalName,
  isGeneratedName,
  isHookName,
  isJsxCall,
  isLocalFunction,
} from "../../analysis/callees.ts";
import { MUTATING_METHODS } from "../../analysis/mutators.ts";
import { isFoundByText, TEST_RUNNER } from "../../analysis/read-exclusions.ts";
import { READING_FUNCTIONS } from "../../analysis/reading-methods.ts";
import { isMember, staticKey, staticString, unwrap, yieldsPrimitive } from "../../analysis/syntax.ts";
import { innerOf } from "../../builders/callee-text.ts";
import type { Operands } from "../../builders/operands.ts";
import { isTrackedArgument, nameReceiver, readArgument, readAs } from "../../builders/read.ts";
import type { Context } from "../../context.ts";

type Call = t.CallExpression | t.OptionalCallExpression | t.NewExpression;
type Wrap = (argument: t.Expression) => t.Expression;

/**
 * Globals that read nothing below an argument, or whose reads call.ts tracks. `require`, `URL` and `Worker` are here
 * because bundlers need their arguments as they were written.
 */
const NON_READING_GLOBAL =
  /^((Math|Object|Reflect|Number|Symbol|Promise|Array|ArrayBuffer|console|process|module|require)(\.|$)|String\.from|(Boolean|\w*Error|Weak\w+|Proxy|eval|parse(Int|Float)|is(NaN|Finite)|(Shared)?Worker|URL|(set|clear)(Timeout|Interval))$)/;

/**
 * React's functions and ours read no state, and compilers' helpers are tracked as the syntax that they stand for.
 * Vite's dev server has rewritten a package's name to a file in `deps`.
 */
const NON_READING_MODULE =
  /(^|\/deps\/)(react(-dom|-compiler-runtime)?|babel-plugin-onwrite|tslib|@(babel|swc|oxc-project))([/_]|\.js|$)/;

/** Methods of strings, numbers and regular expressions, which are called often and are hardly ever given state. */
const NON_READING_METHOD =
  /^(char(Code)?At|codePointAt|substr(ing)?|(starts|ends)With|pad(Start|End)|toFixed|localeCompare)$/;

/** Whether an expression may give an object that existed before, or one that holds such an object. */
function mayHoldState(wrapped: t.Node | null): boolean {
  const node = wrapped && unwrap(innerOf(wrapped));
  if (!node || yieldsPrimitive(node) || /Function|^(Class|JSX|RegExp)/.test(node.type)) return false;
  if (node.type === "Identifier") return node.name !== "undefined";
  if (node.type === "ArrayExpression") return node.elements.some(mayHoldState);
  if (node.type === "ConditionalExpression") return mayHoldState(node.consequent) || mayHoldState(node.alternate);
  if (node.type === "ObjectExpression")
    return node.properties.some((property) => mayHoldState("value" in property ? property.value : property));
  return node.type !== "ObjectMethod" && !(isMember(node) && staticKey(node) === "length");
}

function readsNoArgument(callee: t.Node, path: NodePath): boolean {
  const name = calleeName(callee, path);
  const global = globalName(callee, path) ?? "";
  if (/^(Super|Import|V8IntrinsicIdentifier)$|Function|Class/.test(callee.type) || isLocalFunction(callee, path))
    return true;
  if (NON_READING_GLOBAL.test(global) || (READING_FUNCTIONS.has(global) && global !== "String")) return true;
  if (isHookName(name) || isJsxCall(callee, path) || NON_READING_MODULE.test(calleeSource(callee, path) ?? ""))
    return true;
  if (!isMember(callee)) return isGeneratedName(callee);
  if (callee.object.type === "Super" || callee.property.type === "PrivateName" || NON_READING_METHOD.test(name))
    return true;
  const isTool = !global && !calleeSource(callee, path) && isFoundByText(innerOf(callee.object), path);
  return (
    isTool || TEST_RUNNER.test((callee.object as t.Identifier).name) || (MUTATING_METHODS.has(name) && name !== "sort")
  );
}

/** Makes the callee available to the arguments, and gives the function that wraps one. */
function wrapperFor(context: Context, path: NodePath, operands: Operands, call: Call): Wrap {
  const { t } = context;
  const callee = unwrap(call.callee) as t.Expression;
  const always: Wrap = (argument) => readAs(context, argument, "handed");
  const forCallee = (get: () => t.Expression): Wrap => {
    return (argument) => readArgument(context, get(), t.stringLiteral(""), argument);
  };
  // A global is a built-in. Naming it twice would run its getter twice.
  if (globalName(callee, path) || call.callee.type === "OptionalCallExpression") return always;
  // A module namespace must not become a value, or the bundler has to keep all of its exports.
  const isExport = isMember(callee) && !callee.computed && isFoundByText(callee.object, path);
  if (callee.type === "Identifier" || (isExport && callee.object.type === "Identifier"))
    return forCallee(() => t.cloneNode(callee));
  if (!isMember(callee) || call.type === "NewExpression") {
    const variable = () => operands.variables.get("callee");
    call.callee = t.assignmentExpression("=", variable(), callee);
    return forCallee(variable);
  }
  const name = staticKey(callee);
  const isKeyKnown = name !== undefined || operands.isInert(callee.property);
  if (!isKeyKnown || isExport || callee.type === "OptionalMemberExpression") return always;
  const receiver = nameReceiver(context, operands, callee);
  const key = () => (name === undefined ? t.cloneNode(callee.property as t.Expression) : t.stringLiteral(name));
  return (argument) => readArgument(context, receiver(), key(), argument);
}

/**
 *     f(o)                     →   f(_readEntry(f, "", o))
 *     a.m(o)                   →   a.m(_readEntry(a, "m", o))
 *     new URLSearchParams(o)   →   new URLSearchParams(_readAs(o, "handed"))
 *
 * Only the runtime can tell whether `f` or `a.m` is compiled.
 */
export function trackHandedArguments(context: Context, path: NodePath, operands: Operands, call: Call): void {
  if (!context.settings.dynamic || context.turn === "first") return;
  const callee = bareCallee(call.callee);
  const args = call.arguments as (t.Expression | t.SpreadElement)[];
  // The first argument of `f.call` is a receiver.
  const start = isMember(callee) && /^(call|apply)$/.test(staticKey(callee) ?? "") ? 1 : 0;
  const isWanted = (argument: t.Node, index: number) =>
    index >= start && !isTrackedArgument(argument) && mayHoldState(argument);
  if (!args.some(isWanted) || readsNoArgument(callee, path) || !context.isTracked(path)) return;
  const wrap = wrapperFor(context, path, operands, call);
  args.forEach((argument, index) => {
    if (!isWanted(argument, index)) return;
    if (argument.type === "SpreadElement") argument.argument = wrap(argument.argument);
    else args[index] = wrap(argument);
  });
}

const converted = (context: Context, path: NodePath, value: t.Expression) =>
  context.settings.dynamic && context.turn !== "first" && mayHoldState(value) && context.isTracked(path)
    ? readAs(context, value, "handed")
    : value;

/**     `${o}`   →   `${_readAs(o, "handed")}` */
export function visitTemplate(path: NodePath<t.TemplateLiteral>, context: Context): void {
  const { node, parent } = path;
  const tag = parent.type === "TaggedTemplateExpression" && path.key === "quasi" ? parent.tag : undefined;
  if (parent.type === "TSLiteralType" || (tag && isLocalFunction(tag, path))) return;
  node.expressions = node.expressions.map((value) => converted(context, path, value as t.Expression));
}

/** Whether an expression is certain to give a string. */
const isText = (node: t.Node): boolean =>
  staticString(node) !== undefined ||
  node.type === "TemplateLiteral" ||
  (node.type === "BinaryExpression" && node.operator === "+" && texts.has(node));

const texts = new WeakSet<t.Node>();

/**     "tags: " + o   →   "tags: " + _readAs(o, "handed") */
export function visitConversion(path: NodePath<t.BinaryExpression>, context: Context): void {
  const { node } = path;
  if (node.operator !== "+" || !(isText(node.left) || isText(node.right))) return;
  texts.add(node);
  node.left = converted(context, path, node.left as t.Expression);
  node.right = converted(context, path, node.right);
}
