// `onwrite explain`: the three stages of compiling one file, with the reason for each write that is left alone.
import { readFileSync } from "node:fs";
import path from "node:path";
import type * as t from "@babel/types";
import { structuredPatch } from "diff";
import { stripBom } from "../../../files/bom.ts";
import { relativeName } from "../../../files/paths.ts";
import { loadBabel } from "../../../integrations/babel.ts";
import { compile } from "../../../integrations/compile.ts";
import { inSourceOrder, nearMisses, outcomeOf } from "../../../plugin/explain.ts";
import { readOptions } from "../../../plugin/options.ts";
import { parse, syntaxOf } from "../../../plugin/origin/parse.ts";
import type { Decision, Types } from "../../../plugin/types.ts";
import { escapeControls, plural, shorten } from "../../../tracer/core/text.ts";
import { hasColour, palette, type Palette } from "../../../tracer/protocol/terminal.ts";
import { unreadable } from "../../usage-error.ts";
import { projectOptions } from "./project-options.ts";

function readSource(file: string): string {
  try {
    return stripBom(readFileSync(file, "utf8"));
  } catch (error) {
    throw unreadable(file, error);
  }
}

function describeParse(ast: t.File, code: string, filename: string): string[] {
  let nodes = 0;
  loadBabel().types.traverseFast(ast.program, () => void nodes++);
  const language = { typescript: "TypeScript", flow: "Flow", jsx: "JavaScript" }[syntaxOf(code, filename)[0]!];
  const { body, sourceType } = ast.program;
  return [
    `${language} ${sourceType}: ${plural(nodes, "node")} in ${plural(body.length, "top-level statement")}`,
    ...body
      .slice(0, 20)
      .map(
        (statement) =>
          `${String(statement.loc!.start.line).padStart(4)}  ${statement.type.padEnd(24)}  ${excerpt(code, statement)}`,
      ),
    ...(body.length > 20 ? [`      and ${body.length - 20} more`] : []),
  ];
}

const excerpt = (code: string, node: t.Node) =>
  escapeControls(shorten(code.slice(node.start!, node.end!).replace(/\s+/g, " "), 60));

function describeDecisions(
  decisions: Decision[],
  code: string,
  name: string,
  { cyan, green, yellow }: Palette,
): string[] {
  if (!decisions.length) return ["No visitor found a write or a read."];
  return decisions.sort(inSourceOrder).flatMap((decision) => {
    const { line, column, visitor, node, reason } = decision;
    return [
      `${cyan(`${name}:${line}:${column}`)}  ${visitor}  ${excerpt(code, node)}`,
      `    ${(reason ? yellow : green)(escapeControls(outcomeOf(decision)))}`,
    ];
  });
}

function describeDiff(before: string, after: string, { dim, green, red }: Palette): string[] {
  const { hunks } = structuredPatch("", "", `${before}\n`, `${after}\n`, "", "", { context: 1 });
  if (!hunks.length) return ["The output is what Babel alone would print."];
  const paint = (line: string) => (line.startsWith("+") ? green(line) : line.startsWith("-") ? red(line) : line);
  return hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
    dim(`@@ -${oldStart},${oldLines} +${newStart},${newLines} @@`),
    ...lines.map((line) => paint(escapeControls(line.replace(/\r$/, "").replaceAll("\t", "  ")))),
  ]);
}

export async function explain(file: string, flags: { watch?: string[] }): Promise<void> {
  const root = process.cwd();
  const filename = path.resolve(file);
  const name = relativeName(root, filename);
  const code = readSource(file);
  const colours = palette(hasColour(1));
  const project = await projectOptions(filename);
  const options = flags.watch ? { ...project.options, properties: flags.watch } : project.options;
  const { properties, dynamic, sites, reads, components } = readOptions(options);

  const ast = parse(loadBabel(), code, filename, name);
  const decisions = nearMisses(loadBabel().types as Types, ast.program, code);
  const after = compile({
    code,
    filename,
    root,
    options,
    integration: { isFromCommand: true, onDecision: (decision) => decisions.push(decision) },
  });
  const before = loadBabel().transformFromAstSync(ast, code, { babelrc: false, configFile: false, compact: false })!;

  const origin = flags.watch ? "from --watch" : project.origin;
  const sections = {
    "1. Parse": describeParse(ast, code, filename),
    "2. Transform": [
      escapeControls(
        `Options (${origin}): ${JSON.stringify({ properties, dynamic, sites, reads, ...(components && { components }) })}`,
      ),
      ...describeDecisions(decisions, code, escapeControls(name), colours),
    ],
    "3. Generate": describeDiff(before.code!, after.code!, colours),
  };
  console.log(
    Object.entries(sections)
      .map(([title, lines]) => [colours.bold(title), ...lines].join("\n"))
      .join("\n\n"),
  );
}
