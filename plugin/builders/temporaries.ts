import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import type { Types } from "../types.ts";

type Owner = t.Program | t.Function | t.StaticBlock;

/** The temporaries of one write. */
export interface WriteVariables {
  /** The variable for a role such as "target" or "value". */
  get(role: string): t.Identifier;
  /** The finished expression, with a scope of its own if it is in a place that has none. */
  close(expression: t.Expression): t.Expression;
}

/** The function scope of the code at `path`, `null` for code with none, or nothing if it is further up. */
function ownerAt(path: NodePath): Owner | null | undefined {
  const parent = path.parentPath!;
  if (parent.isProgram() || parent.isStaticBlock()) return parent.node;
  if (parent.isFunction()) return path.key === "body" ? parent.node : path.listKey === "params" ? null : undefined;
  return path.key === "value" && /^Class\w*Property$/.test(parent.type) ? null : undefined;
}

/** A function's body, which an arrow is given if it has only an expression. */
export function blockOf(t: Types, owner: t.Function): t.BlockStatement {
  if (owner.body.type === "BlockStatement") return owner.body;
  const loc = owner.body.loc ?? null;
  const body = Object.assign(t.blockStatement([Object.assign(t.returnStatement(owner.body), { loc })]), { loc });
  Object.assign(owner, { expression: false, body });
  return body;
}

/**
 * Hands out variables. They are local to each call of a function, so recursion, `await` and `yield` cannot mix them
 * up. Writes share them, except that a write has other ones than the writes among its operands.
 */
export class Temporaries {
  readonly #t: Types;
  readonly #program: NodePath<t.Program>;
  readonly #mayUseLet: () => boolean;
  readonly #names = new Map<string, string>();
  readonly #counts = new Map<string, number>();
  readonly #declared = new Map<Owner, Set<string>>();
  /** How many levels of variables the writes inside an expression use. */
  readonly #levels = new Map<t.Node, number>();

  constructor(types: Types, program: NodePath<t.Program>, mayUseLet: () => boolean) {
    this.#mayUseLet = mayUseLet;
    this.#t = types;
    this.#program = program;
  }

  /** A name that the file does not use. `generateUid` counts from 1 at each call, which is quadratic in a chain. */
  name(role: string, level = 0): string {
    const id = `${role} ${level}`;
    let name = this.#names.get(id);
    if (name) return name;
    const { scope } = this.#program;
    let count = this.#counts.get(role) ?? 0;
    do name = `_${role}${count++ ? count : ""}`;
    while (scope.hasReference(name) || scope.hasGlobal(name) || scope.hasUid(name));
    this.#counts.set(role, count);
    this.#names.set(id, name);
    return name;
  }

  #declare(owner: Owner, name: string): void {
    this.#declared.set(owner, (this.#declared.get(owner) ?? new Set<string>()).add(name));
  }

  /** A variable that is read right after it is assigned. Code with no scope of its own can use the file's. */
  shortLived(path: NodePath, role: string): t.Identifier {
    let owner;
    while ((owner = ownerAt(path)) === undefined) path = path.parentPath!;
    this.#declare(owner ?? this.#program.node, this.name(role));
    return this.#t.identifier(this.name(role));
  }

  open(write: NodePath): WriteVariables {
    const t = this.#t;
    const level = this.#levels.get(write.node) ?? 0;
    const used = new Set<string>();
    return {
      get: (role) => {
        const name = this.name(role, level);
        used.add(name);
        return t.identifier(name);
      },
      close: (expression) => {
        if (!used.size) return expression;
        let path = write;
        let owner;
        for (; (owner = ownerAt(path)) === undefined; path = path.parentPath!) {
          this.#levels.set(path.parent, Math.max(this.#levels.get(path.parent) ?? 0, level + 1));
        }
        // A parameter default or a field initialiser. Neither can hold `await` or `yield`, so an arrow is safe.
        if (!owner)
          return t.callExpression(
            t.arrowFunctionExpression(
              [...used].map((name) => t.identifier(name)),
              expression,
            ),
            [],
          );
        for (const name of used) this.#declare(owner, name);
        return expression;
      },
    };
  }

  /** Ends a traversal. A later one gets other names, since its writes may stand among the operands of these. */
  declareAll(): void {
    const t = this.#t;
    for (const [owner, names] of this.#declared) {
      const declaration = t.variableDeclaration(
        // React Compiler skips a function with a `var`. At the top of a script, a `let` would clash with other scripts'.
        owner.type === "Program" || !this.#mayUseLet() ? "var" : "let",
        [...names].map((name) => t.variableDeclarator(t.identifier(name))),
      );
      if (owner.type === "Program" || owner.type === "StaticBlock") owner.body.unshift(declaration);
      else blockOf(t, owner).body.unshift(declaration);
    }
    this.#declared.clear();
    this.#names.clear();
  }
}
