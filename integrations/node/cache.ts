import { createHash, randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";
import { babelVersion } from "../babel.ts";
import { buildId } from "../own-files.ts";

const hash = (text: string) => createHash("sha256").update(text).digest("hex");

let versions: string[] | undefined;

/** Never the shared temporary folder, where another user could plant code. */
export function folderFor(root: string): string {
  const modules = path.join(root, "node_modules");
  if (existsSync(modules)) return path.join(modules, ".cache", "onwrite");
  return path.join(process.env.XDG_CACHE_HOME || path.join(homedir(), ".cache"), "onwrite");
}

/** Gives what `make` gave for these `inputs` before, or calls it. A file keeps one entry for each `slot`. */
export function cached<Value>(root: string, slot: unknown, inputs: unknown, make: () => Value): Value {
  versions ??= [buildId(), babelVersion(), process.version];
  const file = path.join(folderFor(root), hash(JSON.stringify(slot)));
  const key = hash(JSON.stringify([versions, slot, inputs]));
  try {
    const entry = readFileSync(file, "utf8");
    const payload = entry.slice(key.length);
    if (entry.startsWith(hash(key + payload))) return JSON.parse(payload) as Value;
  } catch {
    // No entry.
  }
  const value = make();
  try {
    const payload = JSON.stringify(value);
    const draft = `${file}.${randomUUID()}`;
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(draft, hash(key + payload) + payload);
    renameSync(draft, file);
  } catch {
    // A read-only or full disk only costs time.
  }
  return value;
}
