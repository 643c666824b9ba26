// The plugin behind /webpack and /rspack. It only adds a rule for /loader, which runs after every other loader.
import { createHash } from "node:crypto";
import { fileURLToPath } from "node:url";
import { SCRIPT_FILE } from "../../plugin/origin/parse.ts";
import type { BundlerOptions } from "../options.ts";
import { COMPONENT_FILE, createTransformer } from "./transform.ts";

interface Compiler {
  options: { module: { rules: object[] } };
}

const LOADER = fileURLToPath(new URL("./loader.js", import.meta.url));

export function webpackPlugin(options: BundlerOptions = {}): { apply(compiler: unknown): void } {
  // It is part of each module's name, so a persistent cache cannot give back what other options made.
  const ident = `onwrite-${createHash("sha256").update(createTransformer(options, false).cacheKey).digest("hex").slice(0, 16)}`;
  return {
    apply(compiler: Compiler) {
      compiler.options.module.rules.unshift({
        enforce: "post",
        test: [SCRIPT_FILE, COMPONENT_FILE],
        // `new URL("./a.js", import.meta.url)` asks for the file as it is.
        dependency: { not: ["url"] },
        use: [{ loader: LOADER, options, ident }],
      });
    },
  };
}
