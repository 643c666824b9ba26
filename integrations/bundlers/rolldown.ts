import type { BundlerOptions } from "../options.ts";
import { rollupPlugins } from "./rollup-plugin.ts";
import { createTransformer } from "./transform.ts";

/** The Rolldown plugin: `plugins: [onwrite()]`. */
export default function onwrite(options?: BundlerOptions): { name: string }[] {
  return rollupPlugins(createTransformer(options, true));
}

// Makes `require()` give the function itself, for CommonJS config files.
export { onwrite as "module.exports" };
