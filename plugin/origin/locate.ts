import { existsSync, readFileSync } from "node:fs";
import type { PluginItem } from "@babel/core";
import { stripBom } from "../../files/bom.ts";
import { createMapper, leadsTo, sourceFile } from "../../files/source-maps.ts";
import type { Babel, Hooks, Locate } from "../types.ts";
import { parse } from "./parse.ts";
import { pairByMap, pairByOrder, type UserWrite } from "./user-writes.ts";

/** What another compiler made of a file. */
export interface Compiled {
  filename: string;
  code: string;
  map: object | undefined;
}

type PluginWith = (hooks: Hooks) => PluginItem;

/** The file's text on disk, if `code` is something else. */
export function differingText(filename: string, code: string): string | undefined {
  const text = existsSync(filename) ? stripBom(readFileSync(filename, "utf8")) : undefined;
  return text === stripBom(code) ? undefined : text;
}

/** The writes in a text; nothing if it is in a language that we cannot parse. */
function userWrites(babel: Babel, text: string, filename: string, pluginWith: PluginWith): UserWrite[] | undefined {
  const writes: UserWrite[] = [];
  const plugin = pluginWith({
    isDryRun: true,
    isAlone: true,
    locate: undefined,
    onDecision: (decision) => void (decision.write && writes.push(decision as UserWrite)),
  });
  try {
    babel.transformFromAstSync(parse(babel, text, filename, filename), text, {
      babelrc: false,
      configFile: false,
      browserslistConfigFile: false,
      cloneInputAst: false,
      code: false,
      inputSourceMap: false as never,
      filename,
      plugins: [plugin],
    });
  } catch {
    return undefined;
  }
  return writes;
}

/** Without the user's text nothing can be called generated, so every write gets the best guess. */
function guessByMap(map: object, filename: string): Locate {
  const mapper = createMapper(map);
  return (position) => {
    const mapped = mapper(position);
    const file = mapped && sourceFile(mapped.source, filename);
    return file ? { file, line: mapped.line, column: mapped.column } : position;
  };
}

/** The way back from compiled code to the user's, and the writes there, if they are known. */
export function traceBack(
  babel: Babel,
  { filename, code, map }: Compiled,
  pluginWith: PluginWith,
): { locate: Locate | undefined; writes?: UserWrite[] | undefined } {
  const text = differingText(filename, code);
  const isFromText = text !== undefined && (!map || leadsTo(map, filename, text));
  const writes = isFromText ? userWrites(babel, text, filename, pluginWith) : undefined;
  if (!map) return { locate: writes && pairByOrder(writes), writes };
  const mapper = createMapper(map);
  if (writes) return { locate: pairByMap(writes, mapper), writes };
  return { locate: isFromText ? (position) => mapper(position) ?? position : guessByMap(map, filename) };
}
