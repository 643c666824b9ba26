// Runs the plugin under @babel/standalone, and keeps what each stage made.
import type { PluginPass } from "@babel/core";
import { transform } from "@babel/standalone";
import type * as t from "@babel/types";
import { eachMapping, TraceMap } from "@jridgewell/trace-mapping";
import type { Options } from "babel-plugin-onwrite";
import { inSourceOrder, nearMisses, outcomeOf } from "../../../dist/plugin/explain.js";
import { readOptions } from "../../../dist/plugin/options.js";
import { createStandalonePlugin } from "../../../dist/plugin/plugin.js";
import type { Api, Decision, Types } from "../../../dist/plugin/types.js";

export interface Range {
  start: number;
  end: number;
}

/** A copy of one node, made before the visitors change the tree. */
export interface TreeNode extends Range {
  /** The field of its parent that holds it. */
  field: string;
  type: string;
  /** Its name, value or operator. */
  detail: string;
  children: TreeNode[];
}

export interface Write extends Range {
  line: number;
  column: number;
  visitor: string;
  outcome: string;
  isLeftAlone: boolean;
  node: TreeNode | undefined;
}

export interface Stages {
  tree: TreeNode;
  writes: Write[];
  code: string;
  warnings: string[];
  /** The same code with `require` for `import`, since a worker cannot import a package by name. */
  runnable: string;
  /** The lines of `code` that came from a part of the source. */
  linesFrom(range: Range): number[];
}

function copyTree(types: Types, node: t.Node, field: string, copies: Map<t.Node, TreeNode>): TreeNode {
  const { name, operator, kind, extra } = node as Partial<Record<"name" | "operator" | "kind", unknown>> & t.Node;
  const detail = [name, operator, kind, extra?.raw].find((value) => typeof value === "string") ?? "";
  const children = types.VISITOR_KEYS[node.type]!.flatMap((key) =>
    [node[key as keyof t.Node] as t.Node | null]
      .flat()
      .flatMap((child) => (child ? copyTree(types, child, key, copies) : [])),
  );
  const copy = { field, type: node.type, detail: detail as string, start: node.start!, end: node.end!, children };
  copies.set(node, copy);
  return copy;
}

function lineFinder(source: string, map: TraceMap): Stages["linesFrom"] {
  const lineStarts = [
    0,
    ...[...source.matchAll(/\r\n?|[\n\u2028\u2029]/g)].map(({ 0: end, index }) => index + end.length),
  ];
  return ({ start, end }) => {
    const lines = new Set<number>();
    eachMapping(map, ({ originalLine, originalColumn, generatedLine }) => {
      const offset = originalLine === null ? -1 : lineStarts[originalLine - 1]! + originalColumn;
      if (start <= offset && offset < end) lines.add(generatedLine);
    });
    return [...lines];
  };
}

export function compile(source: string, options: Options): Stages {
  const settings = readOptions(options);
  const copies = new Map<t.Node, TreeNode>();
  const decisions: Decision[] = [];
  const warnings: string[] = [];
  let tree: TreeNode | undefined;

  const plugin = (api: Api) => ({
    ...createStandalonePlugin(
      api,
      settings,
      { onDecision: (decision) => decisions.push(decision), warn: (message) => warnings.push(message) },
      {},
    ),
    pre({ ast }: PluginPass["file"]) {
      tree = copyTree(api.types, ast.program, "", copies);
      decisions.push(...nearMisses(api.types, ast.program, source));
    },
  });
  const config = { filename: "main.js", highlightCode: false, compact: false };
  const { code, map } = transform(source, {
    ...config,
    plugins: [plugin],
    parserOpts: { plugins: ["jsx"] },
    sourceMaps: true,
  });
  const { code: runnable } = transform(code!, {
    ...config,
    plugins: [["transform-react-jsx", { runtime: "automatic" }], "transform-modules-commonjs"],
  });

  const writes = decisions.sort(inSourceOrder).map((decision): Write => {
    const { line, column, visitor, reason } = decision;
    const node = copies.get(decision.node);
    const { start, end } = node ?? (decision.node as Range);
    return { line, column, visitor, outcome: outcomeOf(decision), isLeftAlone: !!reason, node, start, end };
  });
  const linesFrom = lineFinder(source, new TraceMap(JSON.stringify(map)));
  return { tree: tree!, writes, code: code!, warnings, runnable: runnable!, linesFrom };
}

/** An error of Babel's or of the plugin's, without its code frame, and the line that it names. */
export function describeError(error: unknown): { message: string; line: number | undefined } {
  const { message, loc } = error as Error & { loc?: { line: number } };
  const text = message.split("\n")[0]!.replace(/^\/main\.js: | \(\d+:\d+\):?$/g, "");
  const line = loc?.line ?? /main\.js:(\d+)/.exec(text)?.[1];
  return { message: text, line: line === undefined ? undefined : Number(line) };
}
