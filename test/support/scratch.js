import { execFile } from "node:child_process";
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

/** Runs a program as a user's shell would: without what npm and vitest put in the environment. */
export function run(command, args, { env, input, ...options } = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(registry|cache))|VITEST|NODE_ENV$|FORCE_COLOR$|NO_COLOR$)/.test(name),
  );
  return new Promise((resolve) => {
    const child = execFile(
      command,
      args,
      { maxBuffer: 2 ** 28, ...options, env: { ...Object.fromEntries(inherited), ...env } },
      (error, stdout, stderr) => resolve({ code: error ? error.code : 0, signal: error?.signal, stdout, stderr }),
    );
    child.stdin.on("error", () => {}).end(input);
  });
}

// Extra certificates triple the time that Node takes to start, and these programs open no TLS connection.
export const node = (args, options) =>
  run(process.execPath, args, { ...options, env: { NODE_EXTRA_CA_CERTS: undefined, ...options?.env } });

/** The output of a program that must succeed. */
export async function outputOf(running) {
  const { code, stdout, stderr } = await running;
  if (code !== 0) throw new Error(`Exit code ${code}\n${stdout}\n${stderr}`);
  return stdout;
}
