import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { afterAll } from "vitest";
import { root } from "./babel.js";

/** A folder that is removed after the file's tests. Code in it can import this package by name. */
export function scratchFolder(parent = path.join(root, ".scratch")) {
  mkdirSync(parent, { recursive: true });
  const folder = mkdtempSync(path.join(parent, "onwrite-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }), 60_000);
  return folder;
}

export function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), text);
  }
  return folder;
}
