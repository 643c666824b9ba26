// Finds, for a position in what a framework made of a component or a page, the position in the user's file.
// We cannot parse those files, so this goes by their text.
import { decodedMappings, TraceMap, type SourceMapInput } from "@jridgewell/trace-mapping";
import type { Locate, Position } from "../../plugin/types.ts";

/** A framework may put `$setup.` or `$.get(` before the user's variable. Past one of these, the write is another one. */
const END_OF_TARGET = /[=,;`]/;
const PREFIX_OPERATOR = /^(\+\+|--|delete )/;

const tokenAt = (line: string | undefined, column: number) =>
  /^[\p{ID_Continue}$#]+/u.exec(line?.slice(column) ?? "")?.[0];

/** For code that stands in the file as it is, such as a script in a page. */
export function locateByText(code: string, original: string): Locate | undefined {
  const offset = original.indexOf(code);
  if (offset < 0) return undefined;
  const before = original.slice(0, offset).split("\n");
  return ({ line, column }) => ({
    line: line + before.length - 1,
    column: line === 1 ? column + before.at(-1)!.length : column,
  });
}

/**
 * Source maps also cover generated code, so a position is exact only if the same word stands at both ends.
 * With `isMostlyGenerated`, any other is left out. Otherwise it gets the nearest guess, rather than go unreported.
 */
export function locateByMap(code: string, original: string, map: unknown, isMostlyGenerated: boolean): Locate {
  const mappings = decodedMappings(new TraceMap(map as SourceMapInput));
  const codeLines = code.split(/\r?\n/);
  const originalLines = original.split(/\r?\n/);

  function exact({ line, column }: Position): Position | undefined {
    const text = codeLines[line - 1] ?? "";
    const target = text.slice(column - 1).split(END_OF_TARGET, 1)[0]!;
    for (const [from, , sourceLine, sourceColumn] of mappings[line - 1] ?? []) {
      if (from >= column - 1 + target.length) break;
      if (from < column - 1 || sourceLine === undefined || sourceColumn === undefined) continue;
      const token = tokenAt(originalLines[sourceLine], sourceColumn);
      if (
        !token ||
        !target
          .slice(from - column + 1)
          .match(/[\p{ID_Continue}$#]+/gu)
          ?.includes(token)
      )
        continue;
      const operator = PREFIX_OPERATOR.exec(target)?.[0] ?? "";
      const hasOperator = originalLines[sourceLine]!.endsWith(operator, sourceColumn);
      return { line: sourceLine + 1, column: sourceColumn + 1 - (hasOperator ? operator.length : 0) };
    }
    return undefined;
  }

  function nearest(position: Position): Position {
    const [from, , line, column] = mappings[position.line - 1]?.findLast(([start]) => start < position.column) ?? [];
    return line === undefined ? position : { line: line + 1, column: column! + position.column - from! };
  }

  return (position) => exact(position) ?? (isMostlyGenerated ? undefined : nearest(position));
}
