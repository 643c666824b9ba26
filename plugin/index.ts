import type { Options } from "./options.ts";
import { createPlugin } from "./plugin.ts";
import type { Api } from "./types.ts";

export type { Options };

/**
 * The Babel plugin: `{ "plugins": ["onwrite"] }`.
 * Its signature names none of Babel's types, which differ between Babel 7 and 8.
 */
export default function onwrite(api: object, options: Options = {}): { name: string; visitor: object } {
  return createPlugin(api as Api, options);
}
