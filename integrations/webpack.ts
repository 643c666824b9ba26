import { bundlers } from "./bundlers.ts";
import type { BundlerOptions } from "./options.ts";

/** The webpack plugin: `plugins: [onwrite()]`. */
export default function onwrite(options?: BundlerOptions): { apply(compiler: unknown): void } {
  return bundlers.webpack(options);
}

// Makes `require()` give the function itself, for CommonJS config files.
export { onwrite as "module.exports" };
