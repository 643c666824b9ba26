import type { Options } from "../plugin/options.ts";

/** Globs, relative to the project's root, or regular expressions for the whole path. */
export type FilePatterns = string | RegExp | readonly (string | RegExp)[];

export interface BundlerOptions extends Options {
  /** Compile only these files. A dependency is compiled only if a pattern names it or `node_modules`. */
  include?: FilePatterns | undefined;
  /** Leave these files alone. */
  exclude?: FilePatterns | undefined;
}

export const FILE_OPTIONS = ["include", "exclude"];
