import { existsSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import type Picomatch from "picomatch";
import { relativeName } from "../files/paths.ts";
import type { Options } from "../plugin/options.ts";
import type { BundlerOptions, FilePatterns } from "./options.ts";

// A traced program that imports this package must get its own copy. Node can forget what was required, and tracer/preload.cts
// has it do so, but it never forgets what was imported.
const picomatch = createRequire(import.meta.url)("picomatch") as typeof Picomatch;

/** The package's own folder in a dependency's path. */
const DEPENDENCY = /(^|\/)node_modules\/(?:.*\/node_modules\/)?((?:@[^/]+\/)?[^/]+)\//;

/** Package managers that run from the project or from a cache. */
const TOOLING = /(^|\/)(\.yarn\/|\.pnp\.|corepack\/)/;

export const isDependency = (name: string): boolean => DEPENDENCY.test(name) || TOOLING.test(name);

/** The name of the dependency that holds a file. */
export const packageOf = (name: string): string | undefined => DEPENDENCY.exec(name)?.[2];

export type Filter = (filename: string, root: string) => boolean;

/** A file's whole path, and its path from the root. */
interface Names {
  absolute: string;
  relative: string;
  root: string;
}

type Test = (names: Names) => boolean;

function globTest(pattern: string): Test {
  const folder = pattern.replace(/\/$/, "");
  const isMatch = picomatch([folder, `${folder}/**`], { dot: true });
  const link = /^(.*\/)?node_modules\/(@[^/]+\/)?[^/]+\//.exec(`${folder}/`)?.[0];
  const realFolders = new Map<string, string | undefined>();

  /** pnpm and workspaces link a package into node_modules, and tools give us the path behind the link. */
  function throughLink({ absolute, root }: Names): boolean {
    if (!realFolders.has(root)) {
      const linked = path.resolve(root, link!);
      realFolders.set(root, existsSync(linked) ? `${realpathSync(linked).replaceAll("\\", "/")}/` : undefined);
    }
    const real = realFolders.get(root);
    return !!real && absolute.startsWith(real) && isMatch(absolute.replace(real, link!));
  }

  return (names) =>
    isMatch(names.relative) ||
    isMatch(names.absolute) ||
    isMatch(names.relative.replace(DEPENDENCY, "$1node_modules/$2/")) ||
    (!!link && throughLink(names));
}

function testsFor(option: string, patterns: FilePatterns): Test[] {
  return [patterns].flat().map((pattern) => {
    if (pattern instanceof RegExp) return ({ absolute }) => absolute.search(pattern) >= 0;
    if (typeof pattern === "string" && pattern) return globTest(pattern);
    throw new TypeError(
      `onwrite: the option "${option}" takes globs such as "src/**" and regular expressions, not ${JSON.stringify(pattern)}.`,
    );
  });
}

/** A pattern such as /\.js$/ matches a dependency's file, but does not ask for dependencies. */
function asksForDependency(test: Test, { absolute, relative, root }: Names): boolean {
  const edited = (edit: (name: string) => string) => test({ absolute: edit(absolute), relative: edit(relative), root });
  if (!edited((name) => name.replace(DEPENDENCY, "$1"))) return true;
  // /acorn/ matches outside the package too, by the name acorn.js. So try the package's folder alone.
  const alone = (folder: string) => test({ absolute: `/${folder}/`, relative: `${folder}/`, root });
  return alone(`node_modules/${packageOf(relative)}`) && !alone("_");
}

/** Splits off `include` and `exclude`, as a test for files. */
export function takeFilter({ include, exclude = [], ...options }: BundlerOptions): {
  options: Options;
  filter: Filter;
} {
  const included = include === undefined ? undefined : testsFor("include", include);
  const excluded = testsFor("exclude", exclude);
  const filter: Filter = (filename, root) => {
    const names = { absolute: filename.replaceAll("\\", "/"), relative: relativeName(root, filename), root };
    if (excluded.some((test) => test(names))) return false;
    const matching = included?.filter((test) => test(names));
    if (!isDependency(names.relative)) return matching?.length !== 0;
    return !!matching?.some((test) => asksForDependency(test, names));
  };
  return { options, filter };
}
