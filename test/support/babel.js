import { createRequire } from "node:module";
import path from "node:path";
import onwrite from "babel-plugin-onwrite";

export const root = path.resolve(import.meta.dirname, "../..");

export const hostsFolder = path.join(root, "test/hosts");

// The Babel 8 suite runs the same tests with the packages of its own folder.
export const babelFolder = path.join(root, process.env.BABEL_FOLDER ?? ".");
const require = createRequire(path.join(babelFolder, "package.json"));
export const babel = require("@babel/core");
export const isBabel8 = babel.version.startsWith("8");

/** Turns the package name of a config entry into the path of this Babel's copy. */
export const resolveEntry = (entry) =>
  Array.isArray(entry) ? [require.resolve(entry[0]), entry[1]] : require.resolve(entry);

export const transform = (code, config) => babel.transformSync(code, { babelrc: false, configFile: false, ...config });

export const compile = (code, options = {}, config = {}) =>
  transform(code, { plugins: [[onwrite, options]], ...config });
