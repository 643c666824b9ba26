import type { BundlerOptions } from "../options.ts";
import { esbuildPlugin } from "./esbuild-plugin.ts";
import { createTransformer } from "./transform.ts";

/** The esbuild plugin: `plugins: [onwrite()]`. */
export default function onwrite(options?: BundlerOptions): { name: string; setup(build: unknown): void } {
  return esbuildPlugin(createTransformer(options, false));
}

// Makes `require()` give the function itself, for CommonJS config files.
export { onwrite as "module.exports" };
