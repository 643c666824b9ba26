import { readFileSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import { encodedMap, FlattenMap, type SectionedSourceMapInput } from "@jridgewell/trace-mapping";

const MAP_COMMENT = /\/\/[#@] sourceMappingURL=(\S+)\s*$/gm;

export const inlineMap = (map: object): string =>
  `\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString("base64")}`;

/** A map in the one form that Babel takes: no `sections`. Nothing for one that is empty or cannot be read. */
export function plainMap(map: unknown, url?: string): object | undefined {
  try {
    const plain = encodedMap(new FlattenMap(map as SectionedSourceMapInput, url));
    return plain.mappings ? plain : undefined;
  } catch {
    return undefined;
  }
}

/** The map that code names in a comment. A broken one is no reason not to run the code. */
export function mapNamedIn(code: string, filename: string): object | undefined {
  const reference = [...code.matchAll(MAP_COMMENT)].at(-1)?.[1];
  if (!reference) return undefined;
  try {
    if (reference.startsWith("data:")) {
      const data = reference.slice(reference.indexOf(",") + 1);
      return plainMap(
        reference.includes(";base64,") ? Buffer.from(data, "base64").toString() : decodeURIComponent(data),
      );
    }
    return plainMap(readFileSync(fileURLToPath(new URL(reference, pathToFileURL(filename))), "utf8"));
  } catch {
    return undefined;
  }
}
