// What the plugin adds to a build: Vite on the TypeScript sources of RxJS, in CPU time.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { ROUNDS } from "./compare.js";
import { root } from "./tools.js";

const folder = path.join(root, ".scratch/bench/build");

/** Each is the list of plugins. Loading them is part of the time, and loading Vite is not. */
const PLUGINS = {
  plain: "[]",
  babel: `await import("@babel/core").then(({ transformSync }) => [{
    name: "idle", enforce: "post",
    transform(code, filename) {
      if (!filename.endsWith(".ts")) return undefined;
      const result = transformSync(code, { filename, babelrc: false, configFile: false, browserslistConfigFile: false, sourceMaps: true });
      return { code: result.code, map: result.map };
    },
  }])`,
  onwrite: '[(await import("babel-plugin-onwrite/vite")).default()]',
};

/** RxJS re-exports types as if they were values, hence `shimMissingExports`. */
const scriptFor = (plugins) => `import { build } from "vite";
const start = process.cpuUsage();
const [{ output }] = await build({ configFile: false, logLevel: "error", plugins: ${plugins},
  build: { write: false, rolldownOptions: { shimMissingExports: true }, lib: { entry: "src/index.ts", formats: ["es"], fileName: "rxjs" } } });
const { user, system } = process.cpuUsage(start);
console.log(JSON.stringify({ seconds: (user + system) / 1e6, sites: output[0].code.match(/\\.ts:\\d+:\\d+"/g)?.length ?? 0 }));`;

/** A project with a copy of `installed`, a folder that holds a build of this package. */
export function prepare(installed = root) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  writeFileSync(path.join(folder, "package.json"), '{ "type": "module" }');
  writeFileSync(path.join(folder, "tsconfig.json"), "{}");
  cpSync(path.join(root, "node_modules/rxjs/src"), path.join(folder, "src"), { recursive: true });
  for (const name of ["package.json", "dist"])
    cpSync(path.join(installed, name), path.join(folder, "node_modules/babel-plugin-onwrite", name), {
      recursive: true,
    });
  for (const [name, plugins] of Object.entries(PLUGINS))
    writeFileSync(path.join(folder, `${name}.js`), scriptFor(plugins));
}

function build(name) {
  const { seconds, sites } = JSON.parse(
    execFileSync(process.execPath, [`${name}.js`], { cwd: folder, env: {}, encoding: "utf8" }),
  );
  assert.equal(sites > 200, name === "onwrite");
  return seconds;
}

/** In seconds, each the best of several rounds. `second` has the cache that `first` left. */
export function times() {
  const rounds = Array.from({ length: ROUNDS }, () => {
    rmSync(path.join(folder, "node_modules/.cache"), { recursive: true, force: true });
    return { plain: build("plain"), babel: build("babel"), first: build("onwrite"), second: build("onwrite") };
  });
  return Object.fromEntries(Object.keys(rounds[0]).map((name) => [name, Math.min(...rounds.map((it) => it[name]))]));
}
