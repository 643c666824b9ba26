// What Node has beyond the types of version 20.
import Module from "node:module";
import type { Load, Resolve } from "./hook-api.ts";

export interface CommonJsModule {
  id?: string;
  filename?: string;
  paths?: string[];
  _compile(code: string, filename: string, format?: string): unknown;
}

type Parent = Omit<CommonJsModule, "_compile"> | undefined;

export const internals = Module as unknown as {
  prototype: CommonJsModule;
  register(specifier: string, parent: string, options: object): void;
  registerHooks(hooks: { resolve?: Resolve; load?: Load }): { deregister(): void };
  _extensions: Record<string, (module: CommonJsModule, filename: string) => void>;
  _resolveFilename(request: string, parent: Parent, ...rest: unknown[]): string;
};

/** As they were before we wrapped them. */
export const nodeOwn = { resolveFilename: internals._resolveFilename };

/** The first releases where `registerHooks` works beside CommonJS and beside other hooks. tsx draws the same line. */
const FIRST_GOOD: Record<number, number[]> = { 22: [22, 3], 24: [11, 1], 25: [1, 0] };

const [major, minor, patch] = process.versions.node.split(".").map(Number) as [number, number, number];
const [goodMinor = Infinity, goodPatch = 0] = FIRST_GOOD[major] ?? [];

/** Whether our hooks for `import` run in the program's thread, and not in one of their own. */
export const runsHooksInThread = major > 25 || minor > goodMinor || (minor === goodMinor && patch >= goodPatch);

export const hasStandIn = major < 26;

/** Node 20 loads the imports of a required ES module with no hooks at all. */
export const skipsHooksBelowRequire = major < 22;

/** Whether the [stand-in for `require`](./stand-in-require.ts) can load an ES module that has an import. */
export const standInLinksImports = major > 24 || (major === 24 && minor >= 12);
