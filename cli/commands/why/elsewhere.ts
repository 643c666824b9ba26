// Where the answer may be when the trace lacks it: in a file that never came through us, or in a dependency's variable.
import { readdirSync } from "node:fs";
import path from "node:path";
import { relativeName } from "../../../files/paths.ts";
import { attempt } from "../../../runtime/state/values.ts";
import { stepsOf } from "../../../tracer/core/query.ts";
import { isName, packageAt, plural } from "../../../tracer/core/text.ts";
import { sourceText } from "../../source-text.ts";
import { commandLine, type Results } from "../../tracing/results.ts";
import { ownFiles } from "../../tracing/traced-source.ts";

const SOURCE_FILE = /(?<!\.d|\.min)\.([cm]?[jt]sx?|vue|svelte|astro)$/;
const NO_SOURCE_FOLDER = /^(\..*|node_modules|dist|build|out|coverage)$/;

/** The search ends after this many files and folders. The command may have been started in a home folder. */
const MAX_VISITED = 10_000;
const MAX_NAMED = 3;

/** The project's source files, those nearest to its root first. */
function sourceFiles(root: string): string[] {
  const [folders, files] = [[root], [] as string[]];
  let visited = 0;
  for (const folder of folders) {
    for (const entry of attempt(() => readdirSync(folder, { withFileTypes: true }), undefined) ?? []) {
      if (++visited > MAX_VISITED) return files;
      if (entry.isDirectory() && !NO_SOURCE_FOLDER.test(entry.name)) folders.push(path.join(folder, entry.name));
      else if (entry.isFile() && SOURCE_FILE.test(entry.name)) files.push(path.join(folder, entry.name));
    }
  }
  return files;
}

/** The source of a pattern that matches a name as a whole word. */
const wordPattern = (name: string) => `(?<![\\w$])${name.replaceAll("$", "\\$")}(?![\\w$])`;

/** The user's files that mention the name, and that Node never loaded. */
export function describeUntraced(name: string, results: Results): string[] {
  const { session, notes } = results;
  const words = stepsOf(name)
    .filter(isName)
    .map((step) => new RegExp(wordPattern(step)));
  if (!words.length) return [];
  const traced = new Set(notes("tracedFile").map((file) => path.normalize(file)));
  const files = sourceFiles(session.root).filter((file) => {
    const text = traced.has(file) ? "" : sourceText(file);
    return words.every((word) => word.test(text));
  });
  if (!files.length) return [];
  const named = files.slice(0, MAX_NAMED).map((file) => relativeName(session.root, file));
  const more = files.length > MAX_NAMED ? `, and ${plural(files.length - MAX_NAMED, "more file")}` : "";
  return [
    `Not traced, though the name is in there: ${named.join(", ")}${more}.`,
    "Such a file did not run, or a bundler compiled it, as Next.js does. In that case, add onwrite to the bundler's config (for Next.js, babel-plugin-onwrite/loader), and ask for the property that changes, with no path before it.",
  ];
}

/** `why` does not follow a dependency's variables, and `run` does if it is told the package. */
export function describePackageVariables(name: string, results: Results): string[] {
  const { session, notes } = results;
  const [first] = stepsOf(name);
  if (!isName(first)) return [];
  // `let a, name` and `const name =`, but not the `name` in `let a = f(b, name)`.
  const declaration = new RegExp(`\\b(var|let|const)\\s+([^;(){}]{0,400},\\s*)?${wordPattern(first)}`);
  const packages = [
    ...new Set(
      notes("tracedFile").flatMap((file) => {
        const owner = packageAt(relativeName(session.root, file));
        return owner && declaration.test(sourceText(file)) ? owner : [];
      }),
    ),
  ];
  // Something was found under a name that the user's code has too, so that is what was asked about.
  const isUsers = () => ownFiles(results).some((file) => new RegExp(wordPattern(first)).test(sourceText(file)));
  if (!packages.length || (results.counts.length && isUsers())) return [];
  const includes = packages.flatMap((each) => ["--include", each]);
  const command = commandLine(["run", "--watch", name, "--variables", "--deep", ...includes], results);
  return [`${first} is a variable inside ${packages.join(", ")}. To follow it: ${command}`];
}
