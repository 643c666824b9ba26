import type { BundlerOptions } from "../options.ts";
import { vitePlugins } from "./vite-plugins.ts";
import { createTransformer } from "./transform.ts";

/** The Vite plugin: `plugins: [onwrite()]`. */
export default function onwrite(options?: BundlerOptions): { name: string }[] {
  return vitePlugins(createTransformer(options, true));
}

// Makes `require()` give the function itself, for CommonJS config files.
export { onwrite as "module.exports" };
