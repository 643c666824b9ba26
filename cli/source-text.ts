import { readFileSync } from "node:fs";
import { stripBom } from "../files/bom.ts";
import { attempt } from "../runtime/state/values.ts";

/** Empty for a file that has gone since the program loaded it. */
export const sourceText = (file: string): string =>
  attempt(() => stripBom(readFileSync(file, "utf8")), undefined) ?? "";

const known = new Map<string, string[]>();

export function sourceLines(file: string): string[] {
  if (!known.has(file)) known.set(file, sourceText(file).split(/\r\n|[\n\r\u2028\u2029]/));
  return known.get(file)!;
}
