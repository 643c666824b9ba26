// The parts of `node:module` that are private, or newer than the types of Node 20, and what differs between Nodes.
import Module from "node:module";
import type { LoadHook, ResolveHook } from "./hook-api.ts";

export interface CommonJsModule {
  id?: string;
  filename?: string;
  paths?: string[];
  _compile(code: string, filename: string, format?: string): unknown;
}

export const internals = Module as unknown as {
  prototype: CommonJsModule;
  register(specifier: string, parent: string, options: object): void;
  registerHooks(hooks: { resolve?: ResolveHook; load?: LoadHook }): { deregister(): void };
  _cache: object;
  _load(request: string, parent?: Partial<CommonJsModule>, ...rest: unknown[]): unknown;
  _extensions: Record<string, (module: CommonJsModule, filename: string) => void>;
  _resolveFilename(request: string, parent: Partial<CommonJsModule> | undefined, ...rest: unknown[]): string;
};

/** As it was before hooks/require.ts wrapped it. */
export const originalResolveFilename = internals._resolveFilename;

/** `"22.19.1"` → 22019001 */
const rank = (version: string) => version.split(".", 3).reduce((sum, part) => sum * 1000 + parseInt(part), 0);

/** Whether this Node is at least the release listed for its major version, or else the last release in the list. */
export const isAtLeast = (releases: string[], version = process.versions.node): boolean =>
  rank(version) >= rank(releases.find((release) => parseInt(release) === parseInt(version)) ?? releases.at(-1)!);

/**
 * Whether we register sync hooks, and not async ones. Earlier releases have `registerHooks`, but it breaks CommonJS
 * and other tools' async hooks: https://github.com/nodejs/node/issues/57327. tsx switches at the same releases.
 * When no earlier Node is supported, hooks/async-hooks.ts and hooks/beside-sync-hooks.ts can go.
 */
export const usesSyncHooks = isAtLeast(["22.22.3", "24.11.1", "25.1.0"]);

/** See hooks/reinvented-require.ts, which can go when no Node before 26.0.0 is supported. */
export const hasReinventedRequire = !isAtLeast(["26.0.0"]);

/** Before 24.12.0, the re-invented `require` throws on an ES module that has an import. */
export const reinventedRequireLinksImports = isAtLeast(["24.12.0"]);

/**
 * On Node 20, when `require` loads an ES module, that module's imports pass through no hook.
 * It is raised in the tracking issue of require(esm): https://github.com/nodejs/node/issues/52697
 */
export const skipsHooksBelowRequire = !isAtLeast(["22.0.0"]);
