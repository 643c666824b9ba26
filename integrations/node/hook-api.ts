// The types of Node's module hooks, and helpers for writing one hook that serves both of Node's APIs:
// - async hooks, from `module.register`, run in a separate "hooks thread", where `next` returns a promise;
// - sync hooks, from `module.registerHooks`, run in the program's thread, where `next` returns a plain value.
import { fileURLToPath } from "node:url";

export type MaybePromise<Value> = Value | Promise<Value>;

export interface LoadResult {
  format?: string | null | undefined;
  source?: string | ArrayBuffer | NodeJS.TypedArray | null | undefined;
  shortCircuit?: boolean;
  /** Undocumented. Node will drop `source`, and read the file again through `require`. */
  shouldBeReloadedByCJSLoader?: boolean;
}

export interface ResolveResult {
  url: string;
  format?: string | null | undefined;
  shortCircuit?: boolean;
}

export interface HookContext {
  conditions?: Iterable<string>;
  parentURL?: string | undefined;
  importAttributes?: { type?: string | undefined };
}

type Hook<Result> = (
  name: string,
  context: HookContext,
  next: (name: string, context: HookContext) => MaybePromise<Result>,
) => MaybePromise<Result>;

export type LoadHook = Hook<LoadResult>;
export type ResolveHook = Hook<ResolveResult>;

/** `"module-typescript"` → `"module"`. Nothing for `"json"`, or for `"typescript"`, which may be either kind. */
export const moduleKind = (format: LoadResult["format"]) =>
  /^(module|commonjs)/.exec(format ?? "")?.[0] as "module" | "commonjs" | undefined;

export const filenameOf = (url: string | undefined) => (url?.startsWith("file:") ? fileURLToPath(url) : undefined);

export const textOf = (source: LoadResult["source"]): string =>
  typeof source === "string" ? source : new TextDecoder().decode(source as Uint8Array);

/** Sync hooks also get the files that `require` loads. Those go on to `_compile`, so hooks/require.ts handles them. */
export const isForRequire = ({ conditions = [] }: HookContext) => [...conditions].includes("require");

/** Like `promise.then(use)`, but a plain value gives a plain result. */
export const onValue = <Value, Result>(
  value: MaybePromise<Value>,
  use: (value: Value) => MaybePromise<Result>,
): MaybePromise<Result> => (value instanceof Promise ? value.then(use) : use(value));

/** Like `action().then(use, recover)`, for an action that may or may not return a promise. */
export function onError<Value>(
  action: () => MaybePromise<Value>,
  recover: (error: NodeJS.ErrnoException) => MaybePromise<Value>,
  use: (value: Value) => MaybePromise<Value> = (value) => value,
): MaybePromise<Value> {
  let value;
  try {
    value = action();
  } catch (error) {
    return recover(error as NodeJS.ErrnoException);
  }
  return value instanceof Promise ? value.then(use, recover) : use(value);
}
