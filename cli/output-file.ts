import { closeSync, openSync, readSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";
import { UsageError } from "./usage-error.ts";

/**
 * Creates or empties the file for a flag, and returns its absolute path. A slip such as `--json app.js` would destroy
 * the user's work, so a file with content is emptied only if it begins with `start`, as our earlier output does.
 */
export function prepareOutputFile(flag: string, file: string, start: string, kind: string): string {
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (stats?.isFile() && stats.size) {
      const found = Buffer.alloc(start.length);
      const descriptor = openSync(file, "r");
      readSync(descriptor, found);
      closeSync(descriptor);
      if (found.toString() !== start) throw new Error(`it exists and is not a ${kind}`);
    }
    writeFileSync(file, "");
  } catch (error) {
    throw new UsageError(`cannot write ${flag} ${file}: ${(error as Error).message}`);
  }
  return path.resolve(file);
}
