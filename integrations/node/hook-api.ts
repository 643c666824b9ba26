// Node's module hooks return promises in a thread of their own, and plain values in the program's. Ours serve both.
import { fileURLToPath } from "node:url";

export type Eventually<Value> = Value | Promise<Value>;

export interface Loaded {
  format?: string | null | undefined;
  source?: string | ArrayBuffer | NodeJS.TypedArray | null | undefined;
  shortCircuit?: boolean;
  /** Node will read the file again, through `require`. */
  shouldBeReloadedByCJSLoader?: boolean;
}

export interface Resolved {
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
  next: (name: string, context: HookContext) => Eventually<Result>,
) => Eventually<Result>;

export type Load = Hook<Loaded>;
export type Resolve = Hook<Resolved>;

export const fileOf = (url: string | undefined) => (url?.startsWith("file:") ? fileURLToPath(url) : undefined);

export const textOf = (source: Loaded["source"]): string =>
  typeof source === "string" ? source : new TextDecoder().decode(source as Uint8Array);

/** Newer Nodes send `require` through these hooks too, and then on to `_compile`. */
export const isForRequire = ({ conditions = [] }: HookContext) => [...conditions].includes("require");

export const after = <Value, Result>(
  value: Eventually<Value>,
  use: (value: Value) => Eventually<Result>,
): Eventually<Result> => (value instanceof Promise ? value.then(use) : use(value));

export function orElse<Value>(
  action: () => Eventually<Value>,
  recover: (error: NodeJS.ErrnoException) => Eventually<Value>,
): Eventually<Value> {
  try {
    const value = action();
    return value instanceof Promise ? value.catch(recover) : value;
  } catch (error) {
    return recover(error as NodeJS.ErrnoException);
  }
}
