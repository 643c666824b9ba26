import { bundlers } from "./bundlers.ts";
import type { BundlerOptions } from "./options.ts";

/** The esbuild plugin: `plugins: [onwrite()]`. */
export default function onwrite(options?: BundlerOptions): { name: string; setup(build: unknown): void } {
  return bundlers.esbuild(options);
}

// Makes `require()` give the function itself, for CommonJS config files.
export { onwrite as "module.exports" };
