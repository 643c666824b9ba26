import { existsSync, readFileSync } from "node:fs";
import { stripBom } from "./bom.ts";

export const isOnDisk = (filename: string): boolean => existsSync(filename);

/** The file's text on disk, if `code` is something else. */
export function differingText(filename: string, code: string): string | undefined {
  const text = existsSync(filename) ? stripBom(readFileSync(filename, "utf8")) : undefined;
  return text === stripBom(code) ? undefined : text;
}
