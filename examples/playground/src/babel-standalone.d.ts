declare module "@babel/standalone" {
  import type { BabelFileResult, TransformOptions } from "@babel/core";

  export function transform(code: string, options: TransformOptions): BabelFileResult;
}
