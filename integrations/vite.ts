import { bundlers } from "./bundlers.ts";
import type { BundlerOptions } from "./options.ts";

/** The Vite plugin: `plugins: [onwrite()]`. */
export default function onwrite(options?: BundlerOptions): { name: string }[] {
  return bundlers.vite(options);
}

// Makes `require()` give the function itself, for CommonJS config files.
export { onwrite as "module.exports" };
