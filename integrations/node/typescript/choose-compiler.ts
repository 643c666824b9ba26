// Decides how to run a TypeScript or JSX file that no other tool has compiled.
import { statSync } from "node:fs";
import path from "node:path";
import { packageType } from "../../../files/package-type.ts";
import { BAD_SOURCE } from "../../../plugin/diagnostics/errors.ts";
import { isTypeScript } from "../../../plugin/origin/parse.ts";
import { factsOf, type Facts, type Import } from "./syntax-summary.ts";
import { tsxFor } from "./tsx.ts";

export const EXTENSIONS = [".js", ".cjs", ".mjs", ".jsx", ".ts", ".cts", ".mts", ".tsx"];

export const needsCompiler = (filename: string): boolean => isTypeScript(filename) || filename.endsWith(".jsx");

const isFile = (filename: string) => !!statSync(filename, { throwIfNoEntry: false })?.isFile();

/** The format that a file's name or package fixes. */
function fixedFormat(filename: string): "module" | "commonjs" | undefined {
  if (filename.endsWith(".cts")) return "commonjs";
  return filename.endsWith(".mts") || packageType(filename) === "module" ? "module" : undefined;
}

/** Whether `test` holds for a file, or for a TypeScript file that it leads to. */
function someBelow(
  start: string,
  root: string,
  resolve: (found: Import, filename: string) => string | undefined,
  test: (facts: Facts, filename: string) => boolean,
): boolean {
  const files = new Set([start]);
  for (const filename of files) {
    let facts;
    try {
      facts = factsOf(filename, root);
    } catch (error) {
      // The program may never load that file. If it does, it gets the error then.
      if (filename === start || (error as { code?: string }).code !== BAD_SOURCE) throw error;
      continue;
    }
    if (test(facts, filename)) return true;
    for (const found of facts.imports) {
      const next = resolve(found, filename);
      if (next && needsCompiler(next)) files.add(next);
    }
  }
  return false;
}

const asNodeFindsIt = ({ specifier }: Import, parent: string) => {
  const file = specifier.startsWith(".") ? path.resolve(path.dirname(parent), specifier) : undefined;
  return file && isFile(file) ? file : undefined;
};

/** Node keeps an import that lacks `type`, and fails if the name is not there at run time. */
function importsMissingName(found: Import, parent: string, root: string): boolean {
  const target = asNodeFindsIt(found, parent);
  if (!target) return found.typeNames.length > 0 && !found.specifier.startsWith("node:");
  const names = [...found.typeNames, ...found.unusedNames];
  if (!names.length || !needsCompiler(target)) return false;
  const { exports } = factsOf(target, root);
  return names.some((name) => !exports.includes(name));
}

function isBeyondNode(facts: Facts, filename: string, root: string): boolean {
  const { typescript } = process.features as { typescript?: string | false };
  if (!typescript || filename.endsWith("x") || filename.includes(`${path.sep}node_modules${path.sep}`)) return true;
  if (facts.needs !== "strip" && facts.needs !== typescript) return true;
  const isCommonJs = filename.endsWith(".cts") || (!fixedFormat(filename) && declaresCommonJs(filename));
  if (facts.hasModuleSyntax && (isCommonJs || (facts.usesCommonJs && !fixedFormat(filename)))) return true;
  return facts.imports.some((found) => importsMissingName(found, filename, root));
}

const declaresCommonJs = (filename: string) => packageType(filename, "module") === "commonjs";

let isTsxInCharge = false;

/** Whether Node's own type stripping can run this file and those below it. Once tsx runs one file, it runs the rest. */
export function isForNode(filename: string, root: string): boolean {
  isTsxInCharge ||= someBelow(filename, root, asNodeFindsIt, (facts, file) => isBeyondNode(facts, file, root));
  return !isTsxInCharge;
}

/**
 * The format that tsx compiles a file to. In a package that is not `"type": "module"` that is CommonJS, unless the
 * file is part of a program of ES modules: an ES module imports it, or something below it needs to be one.
 */
export function formatFor(filename: string, root: string, isImportedByModule: boolean): "module" | "commonjs" {
  const fixed = fixedFormat(filename);
  if (fixed) return fixed;
  const facts = factsOf(filename, root);
  if (facts.needsModule) return "module";
  if (facts.usesCommonJs || !facts.hasModuleSyntax) return "commonjs";
  if (isImportedByModule) return "module";
  const resolve = ({ specifier, kind }: Import, parent: string) =>
    kind === "require" ? undefined : tsxFor(parent).resolve(specifier, parent);
  return someBelow(filename, root, resolve, ({ needsModule }) => needsModule) ? "module" : "commonjs";
}
