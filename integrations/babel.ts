import { createRequire } from "node:module";
import type * as Babel from "@babel/core";

const require = createRequire(import.meta.url);

/** The user's Babel, 7 or 8. It loads on first use, which a run with a warm cache never reaches. */
export const loadBabel = (): typeof Babel => require("@babel/core") as typeof Babel;

export const babelVersion = (): string => (require("@babel/core/package.json") as { version: string }).version;
