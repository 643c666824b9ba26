// Where this package's own files are, for a program that cannot find them by name.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const PACKAGE = "babel-plugin-onwrite";

export const OWN_FOLDER = fileURLToPath(new URL("..", import.meta.url));

export const RUNTIME_FILES = {
  import: fileURLToPath(new URL("../runtime/internal.js", import.meta.url)),
  require: fileURLToPath(new URL("../commonjs/runtime/internal.js", import.meta.url)),
};

/** Changes with our code. Caches need more than the version number, which installs from git share. */
export const buildId = (): string => readFileSync(new URL("../build-id.txt", import.meta.url), "utf8");
