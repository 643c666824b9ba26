// Older Nodes run the hooks for `import` in a thread of their own, which builds the loader again from a `Recipe`.
// This file is registered anew after each other tool's hooks, and only the newest copy acts.
import { failedHookMessage, redirectFailedHooks } from "../../failed-hooks.ts";
import type { Load, Resolve } from "../hook-api.ts";
import { createImportHooks } from "./import.ts";
import type { Loader } from "../instrument.ts";
import { warn } from "../warnings.ts";

/** A module whose `createLoader(data)` makes the loader. */
export interface Recipe {
  url: string;
  data: unknown;
}

const SHARED = Symbol.for("babel-plugin-onwrite.hooks");
const thread = globalThis as { [SHARED]?: { newest: string; hooks: ReturnType<typeof createImportHooks> } };

export async function initialize({ url, data }: Recipe): Promise<void> {
  const { createLoader } = (await import(url)) as { createLoader(data: unknown): Loader };
  redirectFailedHooks((hook) => warn(failedHookMessage(hook)));
  const loader = createLoader(data);
  thread[SHARED] = { newest: import.meta.url, hooks: thread[SHARED]?.hooks ?? createImportHooks(loader) };
}

const ownHooks = () => (thread[SHARED]?.newest === import.meta.url ? thread[SHARED].hooks : undefined);

export const resolve: Resolve = (specifier, context, next) =>
  ownHooks()?.resolve(specifier, context, next) ?? next(specifier, context);

export const load: Load = (url, context, next) => ownHooks()?.load(url, context, next) ?? next(url, context);
