import type { ConfigAPI, NodePath, PluginPass, Visitor } from "@babel/core";
import type * as Core from "@babel/core";
import type * as t from "@babel/types";
import type { Place } from "./analysis/places.ts";
import type { Context } from "./context.ts";
import type { Settings } from "./options.ts";

export type Types = typeof t;

/** What Babel hands to a plugin includes its own functions. */
export type Babel = Pick<typeof Core, "parseSync" | "transformFromAstSync" | "version">;

export type Api = ConfigAPI & Babel & { types: Types };

/** A line and a column, both from 1. */
export interface Position {
  line: number;
  column: number;
}

/** An entry of `result.metadata.onwrite.sites`. */
export interface SiteInfo extends Position {
  /** As the change record has it: `"src/cart.ts:12:5"`. */
  site: string;
  kind: "assignment" | "update" | "delete" | "pattern" | "call";
  /** The property or the method; `null` if it is computed. */
  key: string | null;
}

/** A write that a visitor found. */
export interface Candidate {
  visitor: string;
  kind: SiteInfo["kind"];
  key: string | null;
  /** What is written to, or the method that is called. */
  target: t.Node;
  /** Why the visitor would leave it alone. */
  reason: string | undefined;
  /** The node where the site is; by default, the write. */
  anchor?: t.Node;
  /** It is seldom a write, as `f.call(o)` is. Only the runtime can tell. */
  isGuess?: boolean;
}

/** What a visitor may know of a file when it looks at a node. */
export interface FileFacts {
  settings: Settings;
  /** The variables that may hold `Object.assign` or another writing function. */
  aliases: Set<string>;
  /** Whether the text names `/runtime`. */
  importsRuntime: boolean;
}

/**
 * A visitor has two halves. `find` looks at the syntax alone, so it can be asked before any scope is built. `rewrite` runs
 * only where `find` gave something, and may still decide to leave the node alone.
 */
export interface NodeVisitor<Node extends t.Node, Found> {
  find(place: Place<Node>, file: FileFacts): Found | undefined;
  rewrite(path: NodePath<Node>, context: Context, found: Found): void;
}

/** What became of a node, and where it is. */
export interface Decision extends Position {
  visitor: string;
  node: t.Node;
  /** Why the node is left alone. Absent if it is instrumented. */
  reason: string | undefined;
  /** Why a function counts as a component. */
  why?: string | undefined;
  /** Absent if the node is no write. */
  write?: Candidate;
  /** The name of the function that holds the write. */
  within?: string | undefined;
  /** Whether the write shares an expression with an `await` or a `yield`. */
  isBesideSuspension?: boolean;
}

export type FoundWrite = Decision & { write: Candidate };

/** What the visitors find in a file. */
export interface Survey {
  writes: FoundWrite[];
  /** The nodes that follow `// onwrite-ignore`. */
  ignored: t.Node[];
  /** Why the whole file is left alone, if it is. */
  exclusion: string | undefined;
  /** False if no visitor would change the file. It may be true in vain. */
  hasWork: boolean;
}

/** Where the user wrote a write. */
export interface Origin extends Position {
  /** The file's full path, if it is another than the one being compiled. */
  file?: string;
  /** Why the write is left alone, for a reason that only the user's text shows. */
  reason?: string | undefined;
}

/** Leads from code that another compiler made back to the user's. Gives nothing for code that the compiler added. */
export type Locate = (node: t.Node, write: Candidate) => Origin | undefined;

export interface RuntimeChoice {
  /** For `"global"`, `source` names a global that holds the runtime, if it has loaded. */
  format: "import" | "require" | "global";
  source: string;
  /** For `"global"`: the URL from which to `import()` the runtime if it has not loaded. */
  url?: string;
}

/** `usualFormat` tells what a Babel config would choose. */
export type ChooseRuntime = (
  program: NodePath<t.Program>,
  pass: PluginPass,
  usualFormat: () => "import" | "require",
) => RuntimeChoice;

/** How this package's own integrations steer the plugin. Not public. */
export interface Integration {
  onDecision?: (decision: Decision) => void;
  /** For a survey: `extraVisitors` decide, and change nothing. */
  isDryRun?: boolean;
  /** The options are not the project's, but those of `onwrite run` or `explain`. */
  isFromCommand?: boolean | undefined;
  /** The visitors of `onwrite run`. They go before ours. */
  extraVisitors?: Visitor<Context> | undefined;
  /** V8 may be counting coverage, so our code must add no branch and no function that it can avoid. */
  isCovered?: boolean | undefined;
  /** A bundler will drop what the code does not use, and no test runner will mock what it imports. */
  isBundled?: boolean | undefined;
  /** Takes each warning, which is otherwise printed. */
  warn?: ((message: string) => void) | undefined;
  /** How and from where the file loads the runtime. It is asked once for every file. */
  chooseRuntime?: ChooseRuntime | undefined;
}
