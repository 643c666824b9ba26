// Reads source maps, and looks positions up in them.
import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { encodedMap, FlattenMap, originalPositionFor, type SectionedSourceMapInput } from "@jridgewell/trace-mapping";
import { stripBom } from "./bom.ts";

/** Both count from 1. */
interface Position {
  line: number;
  column: number;
}

interface Sources {
  sources?: (string | null)[];
  sourcesContent?: (string | null)[];
}

const MAP_COMMENT = /\/\/[#@] sourceMappingURL=(\S+)\s*$/gm;

/** The comment that carries a map inside its code. */
export const inlineMap = (map: object): string =>
  `\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString("base64")}`;

/**
 * A map in the one form that Babel takes, which has no `sections`. Returns nothing for an empty or broken map.
 * With `location`, the map's path from its code, the sources are renamed to start from the code's folder.
 */
export function plainMap(map: unknown, location?: string): object | undefined {
  try {
    const flat = new FlattenMap(map as SectionedSourceMapInput);
    const plain = encodedMap(flat);
    if (!plain.mappings) return undefined;
    if (location === undefined) return plain;
    return { ...plain, sourceRoot: undefined, sources: new FlattenMap(plain, location).resolvedSources };
  } catch {
    return undefined;
  }
}

/** The map that code names in its last `sourceMappingURL` comment. A broken one is no reason not to run the code. */
export function mapNamedIn(code: string, filename: string): object | undefined {
  const reference = [...code.matchAll(MAP_COMMENT)].at(-1)?.[1];
  if (!reference) return undefined;
  try {
    if (reference.startsWith("data:")) {
      const data = reference.slice(reference.indexOf(",") + 1);
      const isBase64 = reference.includes(";base64,");
      return plainMap(isBase64 ? Buffer.from(data, "base64").toString() : decodeURIComponent(data));
    }
    const text = readFileSync(fileURLToPath(new URL(reference, pathToFileURL(filename))), "utf8");
    return plainMap(text, decodeURI(reference));
  } catch {
    return undefined;
  }
}

/** Looks positions up in a map. A position has an origin only if its own line is mapped. */
export function createMapper(map: object): (position: Position) => (Position & { source: string }) | undefined {
  const flat = new FlattenMap(map as SectionedSourceMapInput);
  return ({ line, column }) => {
    // A position may come from a browser page, and trace-mapping throws on one that cannot exist.
    if (!Number.isInteger(line) || line < 1 || column < 1) return undefined;
    const found = originalPositionFor(flat, { line, column: column - 1 });
    if (found.line === null) return undefined;
    return { source: found.source ?? "", line: found.line, column: found.column + 1 };
  };
}

/** Whether a map leads to this text, and not past it to the sources that the text itself was built from. */
export function leadsTo({ sources = [], sourcesContent }: Sources, filename: string, text: string): boolean {
  const content = sourcesContent?.[0];
  if (sources.length !== 1) return false;
  if (content) return stripBom(content) === text;
  const name = path.basename(sources[0] || filename);
  return name === path.basename(filename) || name === encodeURI(path.basename(filename));
}

/** The file on disk that a mapper's `source` names, if there is one. `filename` is the file that was mapped. */
export function sourceFile(source: string, filename: string): string | undefined {
  try {
    const file = source.startsWith("file:///") ? fileURLToPath(source) : path.resolve(path.dirname(filename), source);
    return source && existsSync(file) ? file : undefined;
  } catch {
    // The source is a malformed URL.
    return undefined;
  }
}
