import { bundlers } from "./bundlers.ts";
import type { BundlerOptions } from "./options.ts";

/** The Rolldown plugin: `plugins: [onwrite()]`. */
export default function onwrite(options?: BundlerOptions): { name: string }[] {
  return bundlers.rolldown(options);
}

// Makes `require()` give the function itself, for CommonJS config files.
export { onwrite as "module.exports" };
