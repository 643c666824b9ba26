import { createRequire } from "node:module";
import type * as Babel from "@babel/core";
import { isIsolated, withOwnModules } from "./node/isolation.ts";

const require = createRequire(import.meta.url);

let version: string | undefined;

/** It throws if Babel is missing: Yarn, and npm with `--legacy-peer-deps`, install no peer dependency. */
export function babelVersion(): string {
  try {
    return (version ??= (require("@babel/core/package.json") as { version: string }).version);
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw cause;
    throw new Error("onwrite: @babel/core is not installed. Add it: npm install --save-dev @babel/core", { cause });
  }
}

const isCommonJs = () => babelVersion().startsWith("7.");

let isolatedModule: typeof Babel | undefined;

/** The user's Babel, 7 or 8. It loads on first use, which a run with a warm cache never reaches. */
export function loadBabel(): typeof Babel {
  if (isCommonJs() || !isIsolated()) return require("@babel/core") as typeof Babel;
  return (isolatedModule ??= withOwnModules(() => require("./node/babel-module.js") as typeof Babel));
}

/** Node's thread for module hooks cannot require an ES module, so it has to import Babel 8 before it is needed. */
export async function prepareBabelForHooksThread(): Promise<void> {
  if (!isCommonJs()) isolatedModule ??= (await import("./node/babel-module.ts")) as typeof Babel;
}
