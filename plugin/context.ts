import type { NodePath, PluginPass } from "@babel/core";
import type * as t from "@babel/types";
import { relativeName } from "#files";
import { Unmapped } from "./builders/coverage.ts";
import { RuntimeReferences } from "./builders/runtime.ts";
import { Temporaries } from "./builders/temporaries.ts";
import { exclusion, fileExclusion, isCompiledWrite, NAMES_RUNTIME } from "./analysis/exclusions.ts";
import { describeWrite, positionOf } from "./analysis/positions.ts";
import { RUNTIME } from "./analysis/runtime-exports.ts";
import { assignerOf, isPrivateOrSuper, usesEs2015, withWrappers } from "./analysis/syntax.ts";
import { isInOwnClosure } from "./builders/closure.ts";
import { warnOnce } from "./diagnostics/errors.ts";
import type { Settings } from "./options.ts";
import { isAtModuleLevel, readExclusion } from "./analysis/read-exclusions.ts";
import type { Candidate, FoundWrite, Integration, Locate, Origin, Position, SiteInfo, Types } from "./types.ts";

/**
 * Whether a node is the user's code, or was lowered from it. `const { x } = o` may have become `var x = o.x`, with no
 * position. So we look for an ancestor with a position: Babel's helpers have none.
 */
const isFromUser = (path: NodePath): boolean => !!path.find(({ node }) => !!node.loc && node.type !== "Program");

/** The state of one file's compilation. */
export class Context {
  readonly sites: SiteInfo[] = [];
  readonly t: Types;
  readonly settings: Settings;
  readonly integration: Integration;
  readonly pass: PluginPass;
  readonly fileExclusion: string | undefined;
  readonly runtime: RuntimeReferences;
  readonly temporaries: Temporaries;
  readonly unmapped: Unmapped | undefined;
  readonly importsRuntime: boolean;
  aliases = new Set<string>();
  /** Absent while the code is as the user wrote it. */
  locate: Locate | undefined;
  /** In a Babel config there are two turns: before the other plugins, and after them. */
  turn: "first" | "last" | undefined;
  readonly #program: t.Program;
  readonly #mayBeCompiled: boolean;
  #usesEs2015: boolean | undefined;

  constructor(
    types: Types,
    settings: Settings,
    integration: Integration,
    pass: PluginPass,
    program: NodePath<t.Program>,
    exclusion?: string,
  ) {
    this.t = types;
    this.settings = settings;
    this.integration = integration;
    this.pass = pass;
    this.importsRuntime = pass.file.code.includes(RUNTIME);
    this.#program = program.node;
    this.fileExclusion =
      exclusion ??
      fileExclusion(
        pass.file.ast,
        pass.file.code,
        !!integration.isFromCommand && (!integration.onDecision || !!integration.isDryRun),
      );
    this.#mayBeCompiled = !!integration.isFromCommand && !integration.isDryRun && NAMES_RUNTIME.test(pass.file.code);
    this.runtime = new RuntimeReferences(types, program, pass, integration);
    this.unmapped = integration.isCovered ? new Unmapped(types) : undefined;
    this.temporaries = new Temporaries(types, program, () => this.mayUseEs2015);
  }

  /** An ES5 file may be a compiler's output, which nobody will lower again. So it gets no `let` and no arrow from us. */
  get mayUseEs2015(): boolean {
    if (this.turn === "first") return true;
    return (this.#usesEs2015 ??= usesEs2015(this.t, this.#program));
  }

  positionOf(node: t.Node): Position | undefined {
    return positionOf(node, this.pass.file.code);
  }

  readonly warn = (message: string): void =>
    this.integration.warn ? this.integration.warn(message) : warnOnce(`onwrite: ${message}`);

  /** Whether a node is a call of the runtime, or a part of what only the runtime calls. Its arguments may be the user's. */
  isOwnCode(path: NodePath): boolean {
    return this.runtime.isOwn(path.node) || (this.turn === "last" && isInOwnClosure(path));
  }

  siteAt({ file = this.pass.filename, line, column }: Origin): string {
    return `${file ? relativeName(this.pass.cwd, file) : "unknown"}:${line}:${column}`;
  }

  /** Decides whether to instrument a write. If so, lists it and returns the expression for its site. */
  accept(path: NodePath, write: Candidate): t.Expression | undefined {
    const { kind, key, anchor = path.node } = write;
    if (this.#mayBeCompiled && isCompiledWrite(path, this.pass.file.code)) return undefined;
    const origin: Origin | undefined = this.locate ? this.locate(path.node, write) : this.positionOf(anchor);
    // Another compiler or plugin added this write.
    if (!origin) return undefined;
    const { line, column } = origin;
    // If a compiler has put the key in a temporary, the user's own write says whether the options cover it.
    const isKeyHidden =
      key === null && kind !== "call" && typeof (origin as Partial<FoundWrite>).write?.key === "string";
    const reason = this.fileExclusion ?? (isKeyHidden ? undefined : write.reason) ?? origin.reason ?? exclusion(path);
    this.integration.onDecision?.(describeWrite(this.t, path, write, origin, reason));
    if (reason || this.integration.isDryRun) return undefined;
    const site = this.siteAt(origin);
    this.sites.push({ site, kind, key, line, column });
    return this.settings.sites ? this.t.stringLiteral(site) : this.t.unaryExpression("void", this.t.numericLiteral(0));
  }

  /** Whether a read is for this turn, and is the user's or was lowered from the user's. */
  #isReadDue(path: NodePath, node: t.Node): boolean {
    if (this.turn !== "last") return !!node.loc && (!this.turn || isPrivateOrSuper(node));
    return !isPrivateOrSuper(node) && !node.extra?.isWriteTarget && isFromUser(path);
  }

  /** Decides whether to track a read. `node` is the part of `path` that reads. */
  acceptRead(path: NodePath, ownReason: string | undefined, node: t.Node = path.node): boolean {
    if (!this.#isReadDue(path, node)) return false;
    if (isAtModuleLevel(path)) ownReason ??= "it runs while the module loads, when nothing is tracked";
    const reason = this.fileExclusion ?? ownReason ?? exclusion(path) ?? readExclusion(path, this.pass.file.code);
    this.integration.onDecision?.({ visitor: `${node.type} (read)`, node, reason, ...this.positionOf(node)! });
    return !reason;
  }

  /** Whether the code at `path` is tracked. For what `reads` adds besides reads, which `onwrite explain` does not list. */
  isTracked(path: NodePath): boolean {
    if (this.fileExclusion || isAtModuleLevel(path) || !isFromUser(path)) return false;
    return !exclusion(path) && !readExclusion(path, this.pass.file.code);
  }

  /**
   * Swaps the node in place. `path.replaceWith` would queue the result for another visit.
   * `keepsComments` is for a node that stays inside its replacement.
   */
  replace(write: NodePath, replacement: t.Expression, { keepsComments = false } = {}): void {
    // The statement must not start with an unmapped token, or it would not be counted either.
    const hasUnmapped = !!write.node.loc && this.unmapped?.collect(replacement, write.node.loc);
    if (hasUnmapped && !assignerOf(withWrappers(write)) && !replacement.type.startsWith("Optional"))
      replacement = this.t.sequenceExpression([this.t.numericLiteral(0), replacement]);
    // Coverage tools count what has a position: the write should count as before, and our branches not at all.
    const isBranch = replacement.type === "ConditionalExpression" || replacement.type === "LogicalExpression";
    if (isBranch && write.parent.type !== "ExpressionStatement") replacement = this.t.sequenceExpression([replacement]);
    if (!isBranch || replacement.type === "SequenceExpression") replacement.loc = write.node.loc ?? null;
    if (!keepsComments) this.t.inheritsComments(replacement, write.node);
    (write.container as unknown as Record<string | number, t.Node>)[write.key!] = replacement;
  }
}
