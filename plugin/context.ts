import type { NodePath, PluginPass } from "@babel/core";
import type * as t from "@babel/types";
import { relativeName } from "../files/paths.ts";
import { RuntimeReferences } from "./builders/runtime.ts";
import { Temporaries } from "./builders/temporaries.ts";
import { exclusion, fileExclusion, isCompiledWrite } from "./analysis/exclusions.ts";
import type { Settings } from "./options.ts";
import { readExclusion } from "./analysis/read-exclusions.ts";
import type { Candidate, Hooks, Origin, Site, Types } from "./types.ts";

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
  readonly #mayBeCompiled: boolean;

  constructor(types: Types, settings: Settings, hooks: Hooks, pass: PluginPass, program: NodePath<t.Program>) {
    this.t = types;
    this.settings = settings;
    this.hooks = hooks;
    this.pass = pass;
    this.fileExclusion = fileExclusion(program, pass, !!hooks.isExtra && !hooks.onDecision);
    this.#mayBeCompiled =
      !!hooks.isExtra && /babel-plugin-onwrite\/internal|runtime\/internal\.js/.test(pass.file.code);
    this.runtime = new RuntimeReferences(types, program, pass, hooks);
    this.temporaries = new Temporaries(types, program);
    this.#file = hooks.siteFile ?? (pass.filename ? relativeName(pass.cwd, pass.filename) : "unknown");
  }

  originOf(node: t.Node, write?: Candidate): Origin | undefined {
    if (!node.loc) return undefined;
    const { line, column } = node.loc.start;
    // Editors do not count a byte-order mark.
    const position = { line, column: line === 1 && this.pass.file.code.startsWith("\uFEFF") ? column : column + 1 };
    return this.hooks.locate ? this.hooks.locate(position, write) : position;
  }

  siteAt({ file, line, column }: Origin): string {
    const name = file && file !== this.pass.filename ? relativeName(this.pass.cwd, file) : this.#file;
    return `${name}:${line}:${column}`;
  }

  /** Decides whether to instrument a write. If so, lists it and returns the expression for its site. */
  accept(path: NodePath, write: Candidate): t.Expression | undefined {
    const { visitor, kind, key, anchor = path.node } = write;
    if (this.#mayBeCompiled && isCompiledWrite(path, this.pass.file.code)) return undefined;
    // A node with no position is another plugin's.
    const origin = this.originOf(anchor, write);
    if (!origin) return undefined;
    const { line, column } = origin;
    const reason = this.fileExclusion ?? write.reason ?? origin.reason ?? exclusion(path);
    this.hooks.onDecision?.({ visitor, node: path.node, reason, line, column, write });
    if (reason || this.hooks.isDryRun) return undefined;
    const site = this.siteAt(origin);
    this.sites.push({ site, kind, key, line, column });
    return this.settings.sites ? this.t.stringLiteral(site) : this.t.unaryExpression("void", this.t.numericLiteral(0));
  }

  /** Decides whether to track a read. `node` is the part of `path` that reads. */
  acceptRead(path: NodePath, ownReason: string | undefined, node: t.Node = path.node): boolean {
    if (!node.loc) return false;
    const reason = this.fileExclusion ?? ownReason ?? exclusion(path) ?? readExclusion(path, this.pass.file.code);
    const origin = this.hooks.onDecision && this.originOf(node);
    if (origin)
      this.hooks.onDecision!({
        visitor: `${node.type} (read)`,
        node,
        reason,
        line: origin.line,
        column: origin.column,
      });
    return !reason;
  }

  /**
   * Swaps the node in place. `path.replaceWith` would queue the result for another visit.
   * `keepsComments` is for a node that stays inside its replacement.
   */
  replace(write: NodePath, replacement: t.Expression, { keepsComments = false } = {}): void {
    // Coverage tools count what has a position: the write should count as before, and our branches not at all.
    const isBranch = replacement.type === "ConditionalExpression" || replacement.type === "LogicalExpression";
    if (isBranch && write.parent.type !== "ExpressionStatement") replacement = this.t.sequenceExpression([replacement]);
    if (!isBranch || replacement.type === "SequenceExpression") replacement.loc = write.node.loc ?? null;
    if (!keepsComments) this.t.inheritsComments(replacement, write.node);
    (write.container as unknown as Record<string | number, t.Node>)[write.key!] = replacement;
  }
}
