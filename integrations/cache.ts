// Keeps compiled files on disk between runs, so that a warm run never loads Babel.
import { hash as digest, randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";
import { babelVersion } from "./babel.ts";
import { buildId } from "./own-files.ts";

const hash = (text: string) => digest("sha256", text);

let versions: string[] | undefined;

/** The cache holds code that we run, so it stays out of the temporary folder, where other users can write. */
export function cacheFolder(root: string): string {
  const modules = path.join(root, "node_modules");
  if (existsSync(modules)) return path.join(modules, ".cache", "onwrite");
  return path.join(process.env.XDG_CACHE_HOME || path.join(homedir(), ".cache"), "onwrite");
}

/**
 * Returns what `make` gave before for this `name` and these `inputs`, or calls it and stores the result.
 * Each `name` has one entry, which new `inputs` overwrite, so editing a file does not make the cache grow.
 * An entry starts with a hash of its inputs and its content. That one test rejects a stale entry and a damaged one.
 */
export function cached<Value>(root: string, name: unknown, inputs: unknown, make: () => Value): Value {
  versions ??= [buildId(), babelVersion(), process.version];
  const folder = cacheFolder(root);
  const file = path.join(folder, hash(JSON.stringify(name)));
  const key = hash(JSON.stringify([versions, name, inputs]));
  try {
    // A first build misses for every file, and letting each read throw would be slow.
    const entry = existsSync(file) ? readFileSync(file, "utf8") : "";
    const payload = entry.slice(key.length);
    if (entry.startsWith(hash(key + payload))) return JSON.parse(payload) as Value;
  } catch {
    // Another process has removed the entry.
  }
  const value = make();
  try {
    const payload = JSON.stringify(value);
    // Write and then rename, so that another process never reads half an entry.
    const draft = `${file}.${randomUUID()}`;
    if (!existsSync(folder)) mkdirSync(folder, { recursive: true });
    writeFileSync(draft, hash(key + payload) + payload);
    renameSync(draft, file);
  } catch {
    // A read-only or full disk only costs time.
  }
  return value;
}
