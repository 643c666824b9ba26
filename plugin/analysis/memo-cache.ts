// React Compiler's output. It keeps values between renders in an array, and skips the block that made one:
//
//     const $ = _c(2);
//     let t0;
//     if ($[0] !== cart) { t0 = cart.total(); $[0] = cart; $[1] = t0; } else { t0 = $[1]; }
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { calleeName, calleeSource } from "./callees.ts";

/** Whether it is the `$ = _c(2)`. Vite's dev server has rewritten the import by our turn, so the names count too. */
export function declaresMemoCache(node: t.Node, path: NodePath): boolean {
  if (node.type !== "VariableDeclarator" || node.init?.type !== "CallExpression") return false;
  const { callee, arguments: args } = node.init;
  if (args[0]?.type !== "NumericLiteral") return false;
  const hasNames =
    /^\$\d*$/.test((node.id as t.Identifier).name) && /^_*(c|useMemoCache)\d*$/.test(calleeName(callee, path));
  return hasNames || /compiler-runtime$/.test(calleeSource(callee, path) ?? "");
}

export interface MemoBlock {
  node: t.IfStatement;
  /**
   * The variables that it reads, and that its test does not compare. React Compiler takes `const n = store.count` for a
   * constant if `store` is declared outside the component. We have to compare such variables ourselves.
   */
  inputs: string[];
  /** Whether the compiler chose to memoise this, where the user wrote no `useMemo`. */
  isAutomatic: boolean;
}

type Binding = NonNullable<ReturnType<NodePath["scope"]["getBinding"]>>;

const isWithin = (path: NodePath, parts: NodePath[]) =>
  !!path.find(({ node }) => parts.some((part) => part.node === node));

const usesOf = (binding: Binding) => [...binding.referencePaths, ...binding.constantViolations];

/** The variables of a function, in any of its blocks. */
function variablesOf(owner: NodePath<t.Function>): Binding[] {
  const bindings = new Set(Object.values(owner.scope.bindings));
  owner.traverse({
    Function: (inner) => inner.skip(),
    Scopable: ({ scope }) => Object.values(scope.bindings).forEach((binding) => bindings.add(binding)),
  });
  return [...bindings];
}

/** Whether the statements would mean something else inside a function of their own. */
function mayJumpOut(statements: NodePath[]): boolean {
  let isFound = false;
  function check(path: NodePath): void {
    if (path.isFunction()) return path.skip();
    if (path.isBreakStatement() || path.isContinueStatement()) {
      const { label } = path.node;
      const isTarget = (above: NodePath) =>
        label
          ? above.isLabeledStatement() && above.node.label.name === label.name
          : above.isLoop() || above.isSwitchStatement();
      isFound ||= !isWithin(path.findParent(isTarget)!, statements);
    }
    isFound ||= /^(Return|Await|Yield)/.test(path.type);
  }
  for (const statement of statements) {
    isFound ||= /^(Return|Break|Continue)/.test(statement.type);
    statement.traverse({ enter: check });
  }
  return isFound;
}

/** The variables from before a block that its body reads, and that React Compiler's test and `else` do not. */
function inputsOf(body: NodePath, variables: Binding[], testAndElse: NodePath[]): string[] {
  const comesAfter = (statement: t.Node) => (path: NodePath) =>
    Array.isArray(path.container) && path.container.slice(0, path.key as number).includes(statement);
  const isDeclaredBefore = ({ kind, path }: Binding) => kind === "param" || !!body.find(comesAfter(path.parent));
  const isOutput = ({ path, constantViolations }: Binding) =>
    path.isVariableDeclarator() &&
    !path.node.init &&
    constantViolations.every((write) => isWithin(write, [body, ...testAndElse]));
  const isReadIn = (binding: Binding, parts: NodePath[]) =>
    binding.referencePaths.some((read) => isWithin(read, parts));
  return variables
    .filter((binding) => isReadIn(binding, [body]) && !isReadIn(binding, testAndElse))
    .filter((binding) => isDeclaredBefore(binding) && !isOutput(binding))
    .map(({ identifier }) => identifier.name);
}

/**
 * The compiler makes the same block of `const form = useMemo(() => new Form(), [])` as of `const form = new Form()`. Only
 * the user's text tells them apart, so we look there for the variables that get the block's results.
 */
function standsForUseMemo(block: NodePath<t.IfStatement>, variables: Binding[], userText: string): boolean {
  const body = block.get("consequent");
  const results = variables.filter(({ constantViolations }) =>
    constantViolations.some((write) => isWithin(write, [body])),
  );
  const names = results.flatMap(({ identifier, referencePaths }) => [
    identifier.name,
    ...referencePaths.flatMap(({ key, parentPath }) =>
      key === "init" ? Object.keys(parentPath!.getBindingIdentifiers()) : [],
    ),
  ]);
  const declarations = [...userText.matchAll(/\b(?:const|let|var|return)\b([^=;]*=)?\s*(?:[\w$]+\.)?useMemo\b/g)];
  const isReturned = results.some(({ referencePaths }) =>
    referencePaths.some(({ parent }) => parent.type === "ReturnStatement"),
  );
  return declarations.some(([, target]) =>
    target ? target.split(/[^\w$]+/).some((word) => names.includes(word)) : isReturned,
  );
}

/**
 * The blocks that use a cache, or nothing if it is used in a way that we do not know. `userText` is the code from which
 * the compiler made this function.
 */
export function memoBlocksOf(declarator: NodePath<t.VariableDeclarator>, userText: string): MemoBlock[] | undefined {
  const owner = declarator.getFunctionParent();
  const { name } = declarator.node.id as t.Identifier;
  if (!owner || !name) return undefined;
  // Other plugins have changed the function since its scope was made.
  owner.scope.crawl();
  const cache = declarator.scope.getBinding(name)!;
  const variables = variablesOf(owner).filter((binding) => binding !== cache);
  const compared = cache.referencePaths.filter(({ parentPath }) => parentPath!.parent.type === "BinaryExpression");
  const paths = [...new Set(compared.map((use) => use.getStatementParent()!))].filter((path) => path.isIfStatement());
  const isKnown = (block: NodePath<t.IfStatement>) => {
    const body = block.get("consequent");
    const leaks = (binding: Binding) =>
      isWithin(binding.path, [body]) && !usesOf(binding).every((use) => isWithin(use, [body]));
    return body.isBlockStatement() && !mayJumpOut(body.get("body")) && !variables.some(leaks);
  };
  if (!cache.referencePaths.every((use) => isWithin(use, paths)) || !paths.every(isKnown)) return undefined;
  return paths.map((block) => {
    const testAndElse = [block.get("test"), ...(block.node.alternate ? [block.get("alternate") as NodePath] : [])];
    const inputs = inputsOf(block.get("consequent"), variables, testAndElse);
    return { node: block.node, inputs, isAutomatic: !standsForUseMemo(block, variables, userText) };
  });
}
