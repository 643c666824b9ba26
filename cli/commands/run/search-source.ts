// Searches the program's source for a name that had no change, as evidence for the advice.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { distance } from "fastest-levenshtein";
import { relativeName } from "../../../files/paths.ts";
import { loadBabel } from "../../../integrations/babel.ts";
import { propertyName, unwrap } from "../../../plugin/analysis/syntax.ts";
import { createMatcher } from "../../../plugin/options.ts";
import { parse } from "../../../plugin/origin/parse.ts";
import { attempt } from "../../../runtime/state/values.ts";
import { sourceText } from "../../source-text.ts";

/** Parsing is slow, and a few examples are enough. */
const MAX_PARSED = 100;

const toRegExp = (pattern: string) => pattern.replace(/[\\^$.|?+()[\]{}]/g, "\\$&").replace(/\*+/g, "[\\w$]*");

/** Whether a file has text such as `.name =` or `.name++`. Dependencies are too large to parse for this. */
export function mayAssign(file: string, pattern: string): boolean {
  return new RegExp(`\\.${toRegExp(pattern)}\\s*(?:[-+*/|&?]{0,2}=(?![=>])|\\+\\+|--)`).test(sourceText(file));
}

/** Up to three names in these files that the pattern may be a misspelling of. There are none if it matches a name. */
export function nearSpellings(pattern: string, files: string[]): string[] {
  const word = /(?<![\p{ID_Continue}$])#?[\p{ID_Start}$_][\p{ID_Continue}$]*/gu;
  const names = [...new Set(files.flatMap((file) => sourceText(file).match(word) ?? []))];
  if (names.some(createMatcher([pattern]))) return [];
  const bare = (name: string) => name.replace(/^#|\*/g, "").toLowerCase();
  const wanted = bare(pattern);
  const gap = (name: string) =>
    distance(wanted, pattern.endsWith("*") ? bare(name).slice(0, wanted.length) : bare(name));
  return names
    .filter((name) => gap(name) <= Math.min(3, Math.ceil(wanted.length / 3)) && gap(name) < wanted.length)
    .sort((a, b) => gap(a) - gap(b))
    .slice(0, 3);
}

/** A variable that is assigned, an undeclared global that is assigned, a property's definition, or a declaration. */
type Use = "assigned" | "global" | "defined" | "declared";

function assignedBy(node: t.Node): t.Node | undefined {
  if (node.type === "UpdateExpression") return node.argument;
  if (node.type === "AssignmentExpression") return node.left;
  const isLoop = node.type === "ForInStatement" || node.type === "ForOfStatement";
  return isLoop && node.left.type !== "VariableDeclaration" ? node.left : undefined;
}

function usesAt({ node, parent, scope }: NodePath, matches: (name: string) => boolean): Use[] {
  const variablesIn = (target: t.Node) =>
    Object.keys(loadBabel().types.getBindingIdentifiers(unwrap(target))).filter(matches);
  const target = assignedBy(node);
  if (target) return variablesIn(target).map((variable) => (scope.getBinding(variable) ? "assigned" : "global"));
  if (node.type === "VariableDeclarator") return node.init && variablesIn(node.id).length ? ["declared"] : [];
  if (node.type === "TSParameterProperty") return variablesIn(node.parameter).length ? ["defined"] : [];
  const isInLiteral = node.type === "ObjectProperty" && parent.type === "ObjectExpression";
  const isField = node.type === "ClassProperty" || node.type === "ClassPrivateProperty";
  return (isInLiteral || isField) && matches(propertyName(node) ?? "") ? ["defined"] : [];
}

/** The first `file:line` for each use of a name that is no write to a property. */
export function findUses(name: string, files: string[], root: string): Partial<Record<Use, string>> {
  const [matches, mention] = [createMatcher([name]), new RegExp(toRegExp(name))];
  const uses: Partial<Record<Use, string>> = {};
  for (const file of files.filter((each) => mention.test(sourceText(each))).slice(0, MAX_PARSED)) {
    const babel = loadBabel();
    const enter = (path: NodePath) => {
      for (const use of usesAt(path, matches)) uses[use] ??= `${relativeName(root, file)}:${path.node.loc!.start.line}`;
    };
    // A file that does not parse, such as a .vue file, gives no evidence.
    attempt((text) => babel.traverse(parse(babel, text, file, file), { enter }), sourceText(file));
  }
  return uses;
}
