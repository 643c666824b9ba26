import { existsSync } from "node:fs";
import { SourceMap, type SourceMapPayload } from "node:module";
import path from "node:path";
import { fileURLToPath } from "node:url";
import type { Position } from "../types.ts";
import { stripBom } from "./parse.ts";

type Payload = Partial<SourceMapPayload>;

/** Looks positions up in a map. A position has an origin only if its own line is mapped. */
export function createMapper(payload: object): (position: Position) => (Position & { source: string }) | undefined {
  const map = new SourceMap(payload as SourceMapPayload);
  return ({ line, column }) => {
    const entry = map.findEntry(line - 1, column - 1);
    if (!("originalSource" in entry) || entry.generatedLine !== line - 1 || entry.originalLine === undefined)
      return undefined;
    return { source: entry.originalSource ?? "", line: entry.originalLine + 1, column: entry.originalColumn + 1 };
  };
}

/** Whether a map leads to this text, and not past it to the sources that the text itself was built from. */
export function leadsTo({ sources = [], sourcesContent }: Payload, filename: string, text: string): boolean {
  const content = sourcesContent?.[0];
  if (sources.length !== 1) return false;
  if (content) return stripBom(content) === text;
  const name = path.basename(sources[0] || filename);
  return name === path.basename(filename) || name === encodeURI(path.basename(filename));
}

/** The file on disk that one of a map's sources names. */
export function sourceFile({ sourceRoot }: Payload, source: string, filename: string): string | undefined {
  const file = source.startsWith("file:///")
    ? fileURLToPath(source)
    : path.resolve(path.dirname(filename), sourceRoot ?? "", source);
  return source && existsSync(file) ? file : undefined;
}
