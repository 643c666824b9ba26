// The plugin behind /webpack and /rspack. It only adds rules for /loader.
import { createHash } from "node:crypto";
import { fileURLToPath } from "node:url";
import type { BundlerOptions } from "../options.ts";
import { COMPONENT, createTransformer, SCRIPT } from "./transform.ts";

interface Compiler {
  options: { module: { rules: object[] } };
}

const LOADER = fileURLToPath(new URL("./loader.js", import.meta.url));
const LATE = new RegExp(`${COMPONENT.source}|\\.svelte\\.[jt]s$`);

export function webpackPlugin(options: BundlerOptions = {}): { apply(compiler: unknown): void } {
  // It is part of each module's name, so a persistent cache cannot give back what other options made.
  const ident = `onwrite-${createHash("sha256").update(createTransformer(options, false).cacheKey).digest("hex").slice(0, 16)}`;
  const use = () => [{ loader: LOADER, options, ident }];
  return {
    apply(compiler: Compiler) {
      // `new URL("./a.js", import.meta.url)` asks for the file as it is.
      const dependency = { not: ["url"] };
      compiler.options.module.rules.unshift(
        { enforce: "pre", test: SCRIPT, exclude: LATE, dependency, use: use() },
        { enforce: "post", test: LATE, dependency, use: use() },
      );
    },
  };
}
