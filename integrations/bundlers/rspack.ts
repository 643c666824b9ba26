import type { BundlerOptions } from "../options.ts";
import { webpackPlugin } from "./webpack-plugin.ts";

/** The Rspack plugin: `plugins: [onwrite()]`. */
export default function onwrite(options?: BundlerOptions): { apply(compiler: unknown): void } {
  return webpackPlugin(options);
}

// Makes `require()` give the function itself, for CommonJS config files.
export { onwrite as "module.exports" };
