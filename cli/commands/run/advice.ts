// Why a watched name may have stayed silent, from what the run has shown, and the flags that would tell.
import type * as t from "@babel/types";
import { distance } from "fastest-levenshtein";
import { relativeName } from "../../../files/paths.ts";
import { loadBabel } from "../../../integrations/babel.ts";
import { isDependency, packageOf } from "../../../integrations/filter.ts";
import { createMatcher } from "../../../plugin/options.ts";
import { parse } from "../../../plugin/origin/parse.ts";
import { propertyName, unwrap } from "../../../plugin/analysis/syntax.ts";
import { attempt } from "../../../runtime/state/values.ts";
import { TOOLS } from "../../../tracer/hosts/loader.ts";
import type { Session } from "../../../tracer/protocol/session.ts";
import { textOf } from "../../source-text.ts";
import type { Note } from "../../../tracer/core/types.ts";
import { GLOBAL_NAMES, stepsOf } from "../../../tracer/core/query.ts";

type Noted = (kind: Note["kind"]) => string[];

interface Reason {
  text: string;
  flags?: string[];
}

/** Parsing is slow, and a few examples are enough. */
const MAX_PARSED = 100;

const toRegExp = (pattern: string) => pattern.replace(/[\\^$.|?+()[\]{}]/g, "\\$&").replace(/\*+/g, "[\\w$]*");

function nearSpellings(pattern: string, files: string[]): string[] {
  const word = /(?<![\p{ID_Continue}$])#?[\p{ID_Start}$_][\p{ID_Continue}$]*/gu;
  const names = [...new Set(files.flatMap((file) => textOf(file).match(word) ?? []))];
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

type Use = "assigned" | "global" | "defined" | "declared";

/** The first place where the project's files use a name in each of the ways that are no property write. */
function findUses(name: string, files: string[], root: string): Partial<Record<Use, string>> {
  const [matches, mention] = [createMatcher([name]), new RegExp(toRegExp(name))];
  const uses: Partial<Record<Use, string>> = {};
  for (const file of files.filter((each) => mention.test(textOf(each))).slice(0, MAX_PARSED)) {
    const babel = loadBabel();
    const ast = attempt((text) => parse(babel, text, file, file), textOf(file));
    const note = (use: Use, node: t.Node) => (uses[use] ??= `${relativeName(root, file)}:${node.loc!.start.line}`);
    const variablesIn = (target: t.Node) =>
      Object.keys(babel.types.getBindingIdentifiers(unwrap(target))).filter(matches);
    const visit: Parameters<typeof babel.traverse>[1] = {
      enter({ node, parent, scope }) {
        const isLoop =
          (node.type === "ForInStatement" || node.type === "ForOfStatement") &&
          node.left.type !== "VariableDeclaration";
        const target =
          node.type === "AssignmentExpression" || isLoop
            ? node.left
            : node.type === "UpdateExpression" && node.argument;
        for (const variable of target ? variablesIn(target) : [])
          note(scope.getBinding(variable) ? "assigned" : "global", node);
        if (node.type === "VariableDeclarator" && node.init && variablesIn(node.id).length) note("declared", node);
        const isField =
          /^Class(Private)?Property$/.test(node.type) ||
          (node.type === "ObjectProperty" && parent.type === "ObjectExpression");
        if (
          isField
            ? matches(propertyName(node) ?? "")
            : node.type === "TSParameterProperty" && variablesIn(node.parameter).length
        )
          note("defined", node);
      },
    };
    if (ast) attempt(() => babel.traverse(ast, visit), undefined);
  }
  return uses;
}

function fromDependencies(name: string, session: Session, noted: Noted): Reason | undefined {
  // No computed key reaches a private name.
  const mayBeComputed = !name.startsWith("#");
  const assignment = new RegExp(`\\.${toRegExp(name)}\\s*(?:[-+*/|&?]{0,2}=(?![=>])|\\+\\+|--)`);
  const loaded = new Set<string>();
  const assigning = new Set<string>();
  for (const file of noted("dependency")) {
    const owner = packageOf(relativeName(session.root, file));
    if (!owner || TOOLS.test(owner) || assigning.has(owner)) continue;
    loaded.add(owner);
    if (name !== "*" && assignment.test(textOf(file))) assigning.add(owner);
  }
  const names = [...(assigning.size ? assigning : loaded)].sort();
  const flags = names.length > 8 ? ["--include '*'"] : names.map((owner) => `--include ${owner}`);
  const list = names.length > 8 ? `${names.slice(0, 8).join(", ")} and more` : names.join(", ");
  if (assigning.size) return { text: `These loaded packages assign it, and were not traced: ${list}.`, flags };
  return loaded.size && mayBeComputed
    ? { text: `A package that was not traced may write it by a computed key: ${list}.`, flags }
    : undefined;
}

function fromOwnFiles(watch: string, session: Session, noted: Noted): Reason[] {
  const steps = stepsOf(watch);
  const name = steps.at(-1)!;
  const files = noted("file").filter((file) => !isDependency(relativeName(session.root, file)));
  const uses = findUses(name, files, session.root);
  const isOfGlobal = steps.length === 2 && GLOBAL_NAMES.test(steps[0]!);
  const reasons: Reason[] = [];
  const add = (isLikely: unknown, text: string, flag: string) => isLikely && reasons.push({ text, flags: [flag] });

  if (!session.hasVariables) {
    add(steps.length === 1 && uses.assigned, `It is a variable that is assigned at ${uses.assigned}.`, "--variables");
    add(
      (steps.length === 1 || isOfGlobal) && uses.global,
      `A bare global is assigned at ${uses.global}.`,
      "--variables",
    );
  }
  if (!session.isDeep) {
    const hasChanged = noted("changedInside").includes(watch);
    add(hasChanged, "It holds an object that changed inside.", "--deep");
    add(
      !hasChanged && noted("holdsObject").includes(watch),
      "It holds an object, which may have changed inside.",
      "--deep",
    );
    add(
      !reasons.length && steps.length === 1 && uses.declared,
      `It is a variable at ${uses.declared}, whose value may have changed inside.`,
      "--deep",
    );
  }
  add(
    !session.hasCreated && name !== "*" && uses.defined,
    `It is defined at ${uses.defined}, and a definition is no write.`,
    "--created",
  );

  for (const step of steps.filter((each) => each !== "*" && !/^\d+$/.test(each))) {
    const near = nearSpellings(step, files).map((spelling) => `"${spelling}"`);
    if (near.length) reasons.push({ text: `Did you mean ${near.join(" or ")}?` });
  }
  return reasons;
}

/** The lines for one `--watch`. `wasFiltered` says that it had changes, but none that `--when` let through. */
export function explainSilence(watch: string, session: Session, noted: Noted, wasFiltered: boolean): string[] {
  const dependencies = fromDependencies(stepsOf(watch).at(-1)!, session, noted);
  const reasons = [...fromOwnFiles(watch, session, noted), ...(dependencies ? [dependencies] : [])];
  const flags = [...new Set(reasons.flatMap((reason) => reason.flags ?? []))];
  return [
    `"${watch}": no write seen${wasFiltered ? " that --when lets through" : ""}.`,
    ...reasons.map(({ text }) => `  ${text}`),
    ...(flags.length ? [`  Try again with: ${flags.join(" ")}`] : []),
  ];
}
