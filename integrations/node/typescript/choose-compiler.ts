// Decides how to run a TypeScript or JSX file that no other tool has compiled. A program that Node can run by stripping
// types is left to Node, so that it behaves as without us. Any other goes to tsx, as CommonJS or as an ES module.
import { statSync } from "node:fs";
import path from "node:path";
import { packageType } from "../../../files/package-type.ts";
import { BAD_SOURCE } from "../../../plugin/diagnostics/errors.ts";
import { isTypeScript } from "../../../plugin/origin/parse.ts";
import { syntaxSummary, type Import, type SyntaxSummary } from "./syntax-summary.ts";
import { tsxFor } from "./tsx.ts";

/** The files that the loader can run. */
export const EXTENSIONS = [".js", ".cjs", ".mjs", ".jsx", ".ts", ".cts", ".mts", ".tsx"];

export const isTypeScriptOrJsx = (filename: string): boolean => isTypeScript(filename) || filename.endsWith(".jsx");

/** The format that a file has under tsx, whatever its syntax. `"type": "commonjs"` fixes none. */
function fixedFormat(filename: string): "module" | "commonjs" | undefined {
  if (filename.endsWith(".cts")) return "commonjs";
  return filename.endsWith(".mts") || packageType(filename) === "module" ? "module" : undefined;
}

/** Whether `test` holds for a file, or for any TypeScript file that it imports, directly or not. */
function someInImportGraph(
  start: string,
  root: string,
  resolve: (found: Import, filename: string) => string | undefined,
  test: (summary: SyntaxSummary, filename: string) => boolean,
): boolean {
  const files = new Set([start]);
  for (const filename of files) {
    let summary;
    try {
      summary = syntaxSummary(filename, root);
    } catch (error) {
      // The program may never load that file. If it does, it gets the error then.
      if (filename === start || (error as { code?: string }).code !== BAD_SOURCE) throw error;
      continue;
    }
    if (test(summary, filename)) return true;
    for (const found of summary.imports) {
      const next = resolve(found, filename);
      if (next && isTypeScriptOrJsx(next)) files.add(next);
    }
  }
  return false;
}

/** Node takes a relative specifier as it stands, and tries no extensions. Packages are not followed. */
const resolveAsNode = ({ specifier }: Import, parent: string) => {
  const file = specifier.startsWith(".") ? path.resolve(path.dirname(parent), specifier) : undefined;
  return file && statSync(file, { throwIfNoEntry: false })?.isFile() ? file : undefined;
};

/** tsx drops `import { Shape }` if Shape is only a type. Node keeps it, and then fails to find that export. */
function importsMissingName(found: Import, parent: string, root: string): boolean {
  const target = resolveAsNode(found, parent);
  if (!target) return found.typeNames.length > 0 && !found.specifier.startsWith("node:");
  const names = [...found.typeNames, ...found.unusedNames];
  if (!names.length || !isTypeScriptOrJsx(target)) return false;
  const { exports } = syntaxSummary(target, root);
  return names.some((name) => !exports.includes(name));
}

/** Whether Node's type stripping would refuse this one file, or fail on it. */
function needsTsx(summary: SyntaxSummary, filename: string, root: string): boolean {
  const { typescript } = process.features as { typescript?: string | false };
  // Node strips no types in node_modules, and compiles no JSX.
  if (!typescript || filename.endsWith("x") || filename.includes(`${path.sep}node_modules${path.sep}`)) return true;
  if (summary.nodeMode !== "strip" && summary.nodeMode !== typescript) return true;
  // With no `type` in package.json, Node runs a file that has `import` as an ES module.
  const isCommonJs = (fixedFormat(filename) ?? packageType(filename, "module")) === "commonjs";
  // Node does not turn `import` into `require`, and gives an ES module no `__dirname`. tsx does both.
  if (summary.hasModuleSyntax && (isCommonJs || (summary.usesCommonJs && !fixedFormat(filename)))) return true;
  return summary.imports.some((found) => importsMissingName(found, filename, root));
}

let usesTsx = false;

/**
 * Whether Node's type stripping can run this file and all that it imports. After the first no, the answer stays no:
 * a program that needs tsx was written for tsx, and its other files may rely on that in ways that we do not detect.
 */
export function canNodeStripTypes(filename: string, root: string): boolean {
  usesTsx ||= someInImportGraph(filename, root, resolveAsNode, (summary, file) => needsTsx(summary, file, root));
  return !usesTsx;
}

/**
 * The format that tsx compiles a file to. In a package that is not `"type": "module"` that is CommonJS, unless the
 * file is part of a program of ES modules: an ES module imports it, or it imports a file that has to be one.
 */
export function formatUnderTsx(filename: string, root: string, isImportedByModule: boolean): "module" | "commonjs" {
  const fixed = fixedFormat(filename);
  if (fixed) return fixed;
  const summary = syntaxSummary(filename, root);
  if (summary.needsModule) return "module";
  if (summary.usesCommonJs || !summary.hasModuleSyntax) return "commonjs";
  if (isImportedByModule) return "module";
  const resolve = ({ specifier, kind }: Import, parent: string) =>
    kind === "require" ? undefined : tsxFor(parent).resolve(specifier, parent);
  return someInImportGraph(filename, root, resolve, ({ needsModule }) => needsModule) ? "module" : "commonjs";
}
