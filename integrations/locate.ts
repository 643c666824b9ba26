import { decodedMappings, TraceMap, type SourceMapInput } from "@jridgewell/trace-mapping";
import type { Hooks } from "../plugin/context.ts";

/** What Vue, Svelte and module transforms put before a user's variable: `$setup.`, `_unref(`, `$.get(`. */
const ACCESS_PREFIX = /^(?:[$_][\w$]*[.(]|get\(|\()*$/;

const tokenAt = (line: string | undefined, column: number) =>
  /^(?:[\p{ID_Continue}$]+|.)/u.exec(line?.slice(column) ?? "")?.[0];

/**
 * Finds, for a position in code that another compiler made, the position in the user's file.
 * Source maps also cover generated code, so a position counts only if the same word stands at both ends.
 */
export function locator(generated: string, original: string, map: unknown): NonNullable<Hooks["locate"]> {
  const mappings = decodedMappings(new TraceMap(map as SourceMapInput));
  const generatedLines = generated.split(/\r?\n/);
  const originalLines = original.split(/\r?\n/);
  return ({ line, column }) => {
    const text = generatedLines[line - 1] ?? "";
    for (const [from, , sourceLine, sourceColumn] of mappings[line - 1] ?? []) {
      if (from < column - 1 || sourceLine === undefined || sourceColumn === undefined) continue;
      const token = tokenAt(originalLines[sourceLine], sourceColumn);
      const rest = text.slice(column - 1, from + 80);
      const start = token ? rest.indexOf(token, from - column + 1) : -1;
      if (start >= 0 && tokenAt(rest, start) === token && ACCESS_PREFIX.test(rest.slice(0, start))) {
        return { line: sourceLine + 1, column: sourceColumn + 1 };
      }
      if (from > column + 40) break;
    }
    return undefined;
  };
}
