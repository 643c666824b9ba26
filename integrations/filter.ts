import picomatch from "picomatch";
import type { Options } from "../plugin/options.ts";
import { relativeName } from "./compile.ts";
import type { BundlerOptions, FilePatterns } from "./options.ts";

/** The package's own folder in a dependency's path. */
const DEPENDENCY = /(^|\/)node_modules\/(?:.*\/node_modules\/)?(?:@[^/]+\/)?[^/]+\//;

/** Package managers that run from the project or from a cache. */
const TOOLING = /(^|\/)(\.yarn\/|\.pnp\.|corepack\/)/;

export const isDependency = (name: string): boolean => DEPENDENCY.test(name) || TOOLING.test(name);

export type Filter = (filename: string, root: string) => boolean;

function matcher(option: string, patterns: FilePatterns) {
  const tests = [patterns].flat().map((pattern): ((absolute: string, relative: string) => boolean) => {
    if (pattern instanceof RegExp) return (absolute) => absolute.search(pattern) >= 0;
    if (typeof pattern !== "string" || !pattern) {
      throw new TypeError(
        `onwrite: the option "${option}" takes globs such as "src/**" and regular expressions, not ${JSON.stringify(pattern)}.`,
      );
    }
    const folder = pattern.replace(/\/$/, "");
    const isMatch = picomatch([folder, `${folder}/**`], { dot: true });
    return (absolute, relative) => isMatch(relative) || isMatch(absolute);
  });
  return (absolute: string, relative: string) => tests.filter((test) => test(absolute, relative));
}

/** Splits off `include` and `exclude`, as a test for files. */
export function takeFilter({ include, exclude = [], ...options }: BundlerOptions): {
  options: Options;
  filter: Filter;
} {
  const included = include === undefined ? undefined : matcher("include", include);
  const excluded = matcher("exclude", exclude);
  const filter: Filter = (filename, root) => {
    const absolute = filename.replaceAll("\\", "/");
    const relative = relativeName(root, filename);
    if (excluded(absolute, relative).length) return false;
    const matching = included?.(absolute, relative);
    if (!isDependency(relative)) return matching?.length !== 0;
    // A pattern such as /\.js$/ would match the file outside node_modules too, so it does not ask for dependencies.
    const outside = [absolute, relative].map((name) => name.replace(DEPENDENCY, "$1")) as [string, string];
    return !!matching?.some((test) => !test(...outside));
  };
  return { options, filter };
}
