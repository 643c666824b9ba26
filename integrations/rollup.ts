import { bundlers } from "./bundlers.ts";
import type { BundlerOptions } from "./options.ts";

/** The Rollup plugin: `plugins: [onwrite()]`. */
export default function onwrite(options?: BundlerOptions): { name: string }[] {
  return bundlers.rollup(options);
}

// Makes `require()` give the function itself, for CommonJS config files.
export { onwrite as "module.exports" };
