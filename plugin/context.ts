import path from "node:path";
import type { NodePath, PluginPass } from "@babel/core";
import type * as t from "@babel/types";
import { RuntimeReferences } from "./builders/runtime.ts";
import { Temporaries } from "./builders/temporaries.ts";
import { exclusion } from "./exclusions.ts";
import type { Settings } from "./options.ts";

export type Types = typeof t;

/** A line and a column, both from 1. */
export interface Position {
  line: number;
  column: number;
}

/** An entry of `result.metadata.onwrite.sites`. */
export interface Site extends Position {
  /** As the change record has it: `"src/cart.ts:12:5"`. */
  site: string;
  kind: "assignment" | "update" | "delete" | "pattern" | "call";
  /** The property or the method; `null` if it is computed. */
  key: string | null;
}

export interface Decision extends Position {
  visitor: string;
  node: t.Node;
  /** Why the write is left alone. Absent if it is instrumented. */
  reason: string | undefined;
}

export interface RuntimeChoice {
  format: "import" | "require";
  source: string;
}

/** How this package's own integrations steer the plugin. Not public. */
export interface Hooks {
  onDecision?: (decision: Decision) => void;
  /** The position in the user's file, for code that another compiler made from it. Nothing, for generated code. */
  locate?: ((position: Position) => Position | undefined) | undefined;
  /** How and from where the file loads the runtime. It is asked once for every file. */
  chooseRuntime?: (program: NodePath<t.Program>, pass: PluginPass) => RuntimeChoice;
  /** Names the file in sites, in place of its path from Babel's working directory. */
  siteFile?: string | undefined;
}

/** A write that a visitor found. */
export interface Candidate {
  visitor: string;
  kind: Site["kind"];
  key: string | null;
  /** Why the visitor would leave it alone. */
  reason: string | undefined;
  /** The node where the site is; by default, the write. */
  anchor?: t.Node;
}

/** The state of one file's compilation. */
export class Context {
  readonly sites: Site[] = [];
  readonly t: Types;
  readonly settings: Settings;
  readonly hooks: Hooks;
  readonly pass: PluginPass;
  readonly fileExclusion: string | undefined;
  readonly runtime: RuntimeReferences;
  readonly temporaries: Temporaries;
  readonly #file: string;

  constructor(
    types: Types,
    settings: Settings,
    hooks: Hooks,
    pass: PluginPass,
    program: NodePath<t.Program>,
    fileExclusion: string | undefined,
  ) {
    this.t = types;
    this.settings = settings;
    this.hooks = hooks;
    this.pass = pass;
    this.fileExclusion = fileExclusion;
    this.runtime = new RuntimeReferences(types, program, pass, hooks);
    this.temporaries = new Temporaries(types, program);
    this.#file =
      hooks.siteFile ?? (pass.filename ? path.relative(pass.cwd, pass.filename).split(path.sep).join("/") : "unknown");
  }

  positionOf(node: t.Node): Position | undefined {
    if (!node.loc) return undefined;
    const { line, column } = node.loc.start;
    // Editors do not count a byte-order mark.
    const position = { line, column: line === 1 && this.pass.file.code.startsWith("\uFEFF") ? column : column + 1 };
    return this.hooks.locate ? this.hooks.locate(position) : position;
  }

  siteAt({ line, column }: Position): string {
    return `${this.#file}:${line}:${column}`;
  }

  /** Decides whether to instrument a write. If so, lists it and returns the expression for its site. */
  accept(write: NodePath, { visitor, kind, key, reason, anchor = write.node }: Candidate): t.Expression | undefined {
    // A node with no position is another plugin's.
    const position = this.positionOf(anchor);
    if (!position) return undefined;
    reason = this.fileExclusion ?? reason ?? exclusion(write);
    this.hooks.onDecision?.({ visitor, node: write.node, reason, ...position });
    if (reason) return undefined;
    const site = this.siteAt(position);
    this.sites.push({ site, kind, key, ...position });
    return this.settings.sites ? this.t.stringLiteral(site) : this.t.unaryExpression("void", this.t.numericLiteral(0));
  }

  /** Swaps the node in place. `path.replaceWith` would queue the result for another visit. */
  replace(write: NodePath, replacement: t.Expression): void {
    // Coverage tools count what has a position: the write should count as before, and our branches not at all.
    const isBranch = replacement.type === "ConditionalExpression" || replacement.type === "LogicalExpression";
    if (isBranch && write.parent.type !== "ExpressionStatement") replacement = this.t.sequenceExpression([replacement]);
    if (!isBranch || replacement.type === "SequenceExpression") replacement.loc = write.node.loc ?? null;
    this.t.inheritsComments(replacement, write.node);
    (write.container as unknown as Record<string | number, t.Node>)[write.key!] = replacement;
  }
}
