// The loader of `/register`, which takes its options from the environment.
import { readOptions } from "../../plugin/options.ts";
import { takeFilter } from "../filter.ts";
import { FILE_OPTIONS, type BundlerOptions } from "../options.ts";
import type { Loader } from "./instrument.ts";

/** The options in `ONWRITE_OPTIONS`, checked. */
export function optionsFromEnvironment(): BundlerOptions {
  let options;
  try {
    options = JSON.parse(process.env.ONWRITE_OPTIONS || "{}") as BundlerOptions;
  } catch (cause) {
    throw new TypeError(
      `onwrite: ONWRITE_OPTIONS must be JSON, such as {"properties":["balance"]}. ${(cause as Error).message}`,
      { cause },
    );
  }
  readOptions(options, FILE_OPTIONS);
  return options;
}

export function createLoader({ root, options: given }: { root: string; options: BundlerOptions }): Loader {
  const { options, filter } = takeFilter(given);
  return { root, filter, planFor: () => ({ options }) };
}
