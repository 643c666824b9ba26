// V8's coverage counts the branches and functions of the code that runs, and tools lead them back through the source map.
// Ours would count as the user's. While coverage is on, a write therefore has no gate. The branches and functions that we
// cannot do without start or end at a source-map segment with no source, which makes the tools pass over them.
import type * as t from "@babel/types";
import type { Types } from "../types.ts";

/** For a position with no line, Babel writes a segment with no source. */
const NOWHERE = {} as t.SourceLocation["start"];

const isBranch = ({ type }: t.Node) => type === "ConditionalExpression" || type === "LogicalExpression";

function childIn(node: t.Node, fields: string[], index: 0 | -1): t.Node | undefined {
  const field = fields.find((name) => name in node) as keyof t.Node | undefined;
  return field && [node[field] as unknown as t.Node].flat().at(index);
}

export class Unmapped {
  readonly #t: Types;
  readonly #locations: [t.Node, t.SourceLocation][] = [];

  constructor(types: Types) {
    this.#t = types;
  }

  #childrenOf(node: t.Node): (t.Node | null)[] {
    return this.#t.VISITOR_KEYS[node.type]!.flatMap((key) => node[key as keyof t.Node] as t.Node | null);
  }

  /** The innermost node that starts at a token decides its segment, so all that share the first token are unmapped. */
  #unmapStart(node: t.Node | undefined, write: t.SourceLocation): void {
    for (; node; node = childIn(node, ["params", "test", "left", "object", "callee", "expressions"], 0))
      this.#locations.push([node, { ...(node.loc ?? write), start: NOWHERE }]);
  }

  /** V8 starts a branch at its operator, which has no node. So the `)` that ends the branch is unmapped. */
  #unmapEnd(branch: t.Node, write: t.SourceLocation): void {
    const last = branch.type === "SequenceExpression" ? branch.expressions.at(-1)! : branch;
    const argument = childIn(last, ["arguments"], -1);
    if (argument) this.#locations.push([argument, { ...(argument.loc ?? write), end: NOWHERE }]);
  }

  /** Notes our branches and functions in `node`, which have no position. Returns whether there are any. */
  collect(node: t.Node, write: t.SourceLocation): boolean {
    if (node.loc) return false;
    const isCounted = isBranch(node) || this.#t.isFunction(node);
    if (isCounted) this.#unmapStart(node, write);
    if (node.type === "ArrowFunctionExpression") this.#unmapStart(node.body, write);
    if (node.type === "LogicalExpression") this.#unmapEnd(node.right, write);
    return this.#childrenOf(node).filter((child) => child && this.collect(child, write)).length > 0 || isCounted;
  }

  /**
   * Notes a statement that we add to a function. Tools take the next segment on the line for a statement that starts at
   * none, so each of its nodes is unmapped. The user's code inside it keeps its positions.
   */
  addStatement(statement: t.Node, owner: t.Node): void {
    const nowhere = owner.loc && { ...owner.loc, start: NOWHERE, end: NOWHERE };
    if (!nowhere || statement.loc) return;
    this.#locations.push([statement, nowhere]);
    for (const child of this.#childrenOf(statement)) if (child) this.addStatement(child, owner);
  }

  /** Comes last, because babel-plugin-istanbul takes a node with any position for the user's. */
  apply(): void {
    for (const [node, location] of this.#locations) node.loc = location;
  }
}
