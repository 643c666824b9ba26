import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import type { Context } from "../context.ts";
import type { Types } from "../types.ts";
import { isInert, isPrimitiveLiteral, unwrap } from "../analysis/syntax.ts";
import type { WriteVariables } from "./temporaries.ts";

/** Makes a new node for a value that has been evaluated, each time it is called. */
export type Operand = () => t.Expression;

/** Evaluates the operands of one write once and in order, so that both of its branches can name them. */
export class Operands {
  readonly variables: WriteVariables;
  readonly #t: Types;
  readonly #runtime: Context["runtime"];
  readonly #path: NodePath;
  #steps: t.Expression[] = [];

  constructor(context: Context, path: NodePath) {
    this.#t = context.t;
    this.#runtime = context.runtime;
    this.#path = path;
    this.variables = context.temporaries.open(path);
  }

  isInert(node: t.Node): boolean {
    return isInert(node, this.#path);
  }

  /** Whether reading it later, after any other code, gives the same value and cannot throw. */
  #isConstant(node: t.Node): boolean {
    if (isPrimitiveLiteral(node)) return true;
    if (node.type === "ThisExpression") {
      const owner = this.#path.findParent((path) => path.isFunction() && !path.isArrowFunctionExpression());
      return !(owner?.isClassMethod({ kind: "constructor" }) && (owner.parentPath.parent as t.Class).superClass);
    }
    if (node.type !== "Identifier") return false;
    const { scope } = this.#path;
    const binding = scope.getBinding(node.name);
    if (!binding?.constant || scope.hasGlobal("eval")) return false;
    // A function, or a class's field, can run before the variables around it are initialised.
    const isBoundary = (path: NodePath) => path.isFunction() || path.isClassBody() || path.isProgram();
    if (this.#path.find(isBoundary)?.node !== binding.path.parentPath?.find(isBoundary)?.node) return false;
    const isDeclaredBefore = (binding.path.node.end ?? Infinity) <= (node.start ?? -1);
    if (binding.kind === "param") return isDeclaredBefore && !scope.hasGlobal("arguments");
    return isDeclaredBefore && binding.path.isVariableDeclarator() && !binding.scope.path.isSwitchStatement();
  }

  /** Evaluates `node` next. `runsCodeLater` says whether any code can run between this and the write. */
  hold(node: t.Expression, role: string, runsCodeLater: boolean): Operand {
    const bare = unwrap(node) as t.Expression;
    if (!(runsCodeLater ? this.#isConstant(bare) : this.isInert(bare))) return this.store(node, role);
    return () => this.#t.cloneNode(bare);
  }

  /** Evaluates `node` next, into a variable. */
  store(node: t.Expression, role: string): () => t.Identifier {
    const t = this.#t;
    const bare = unwrap(node);
    const isAnonymous =
      bare.type === "ArrowFunctionExpression" ||
      (/^(Function|Class)Expression$/.test(bare.type) && !(bare as t.ClassExpression).id);
    // `_value = () => {}` would name the function, and minifiers undo `(0, f)`. With no write, `emit` just passes it on.
    const value = isAnonymous
      ? this.#runtime.call("emit", [t.unaryExpression("void", t.numericLiteral(0)), node])
      : node;
    this.add(t.assignmentExpression("=", this.variables.get(role), value));
    return () => this.variables.get(role);
  }

  add(step: t.Expression): void {
    this.#steps.push(step);
  }

  /** The steps so far, followed by `result`. Later steps start a new sequence. */
  endWith(...result: t.Expression[]): t.Expression {
    const expressions = [...this.#steps, ...result];
    this.#steps = [];
    return expressions.length === 1 ? expressions[0]! : this.#t.sequenceExpression(expressions);
  }
}
