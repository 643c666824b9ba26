import { bundlers } from "./bundlers.ts";
import type { BundlerOptions } from "./options.ts";

/** The Rspack plugin: `plugins: [onwrite()]`. */
export default function onwrite(options?: BundlerOptions): { apply(compiler: unknown): void } {
  return bundlers.rspack(options);
}

// Makes `require()` give the function itself, for CommonJS config files.
export { onwrite as "module.exports" };
