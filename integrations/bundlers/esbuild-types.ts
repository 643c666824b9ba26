// The part of esbuild's plugin interface that we use. Our public types must not need esbuild to be installed.

export interface LoadArguments {
  path: string;
  namespace?: string;
  suffix?: string;
  with?: { type?: string };
}

export interface LoadResult {
  contents?: string | Uint8Array;
  loader?: string;
  warnings?: { text: string }[];
}

type MaybePromise<Value> = Value | Promise<Value>;

interface ResolveArguments {
  kind: string;
  resolveDir: string;
  pluginData: unknown;
}

export interface Plugin {
  name: string;
  setup(build: Build): unknown;
}

interface BuildOptions {
  absWorkingDir?: string;
  loader?: Record<string, string>;
  metafile?: boolean;
  plugins?: Plugin[];
}

export interface Build {
  /** Absent under `Bun.plugin`. */
  initialOptions?: BuildOptions;
  /** Where `Bun.build` has most of its options. */
  config?: BuildOptions;
  onLoad(options: object, hook: (file: LoadArguments) => MaybePromise<LoadResult | null | undefined>): void;
  onResolve(options: object, hook: (request: ResolveArguments & { path: string }) => Promise<object | undefined>): void;
  onStart?(hook: () => void): void;
  onEnd(hook: (result: { metafile?: { inputs: object } | undefined }) => void): void;
  resolve(specifier: string, request: ResolveArguments): Promise<{ errors: unknown[] }>;
}
