// The module that we give to `module.register`, on Nodes where `usesSyncHooks` is false. It runs in the hooks thread.
// install.ts registers a new copy after each other tool's hooks. Only the newest acts, and the rest pass files on.
import { prepareBabelForHooksThread } from "../../babel.ts";
import { failedHookMessage, redirectFailedHooks } from "../../failed-hooks.ts";
import type { LoadHook, ResolveHook } from "../hook-api.ts";
import type { Loader } from "../instrument.ts";
import { warn } from "../warnings.ts";
import { createImportHooks } from "./import.ts";

/** A loader holds functions, so it cannot be sent to the hooks thread. That imports `url`, and calls `createLoader`. */
export interface LoaderFactory {
  url: string;
  data: unknown;
}

/** All copies share one set of hooks, because those remember who imported each file. */
const SHARED = Symbol.for("babel-plugin-onwrite.hooks");
const thread = globalThis as { [SHARED]?: { newest: string; hooks: ReturnType<typeof createImportHooks> } };

export async function initialize({ url, data }: LoaderFactory): Promise<void> {
  const { createLoader } = (await import(url)) as { createLoader(data: unknown): Loader };
  await prepareBabelForHooksThread();
  // See `warn`. The command's `createLoader` redirects them once more, to its summary.
  redirectFailedHooks((hook) => warn(failedHookMessage(hook)));
  const loader = createLoader(data);
  thread[SHARED] = { newest: import.meta.url, hooks: thread[SHARED]?.hooks ?? createImportHooks(loader) };
}

const ownHooks = () => (thread[SHARED]?.newest === import.meta.url ? thread[SHARED].hooks : undefined);

export const resolve: ResolveHook = (specifier, context, next) =>
  ownHooks()?.resolve(specifier, context, next) ?? next(specifier, context);

export const load: LoadHook = (url, context, next) => ownHooks()?.load(url, context, next) ?? next(url, context);
