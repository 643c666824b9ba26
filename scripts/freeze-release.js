// Adds a release to fixtures/releases/, so that the tests need no git history: node scripts/freeze-release.js <commit>
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { root } from "../test/support/babel.js";
import { compileSource, RELEASES_FOLDER } from "../test/support/releases.js";

const commit = process.argv[2];
if (!/^[0-9a-f]{7}$/.test(commit)) throw new Error("Give the first seven digits of the release's commit.");
const checkout = path.join(root, ".scratch", commit);
const outdir = path.join(RELEASES_FOLDER, commit);

mkdirSync(checkout, { recursive: true });
const archive = execFileSync("git", ["archive", commit], { cwd: root, maxBuffer: 2 ** 28 });
execFileSync("tar", ["-x"], { cwd: checkout, input: archive });

const entryPoints = {
  runtime: "runtime/index.ts",
  internal: "runtime/internal.ts",
  reactive: "reactive/index.ts",
  react: "react/index.ts",
  "internal-react": "react/internal.ts",
};
const options = { absWorkingDir: checkout, bundle: true, format: "esm", packages: "external", target: "es2022" };
// With `splitting`, the entries share their modules, as those of an installed copy do.
buildSync({ ...options, entryPoints, outdir, splitting: true, minify: true });
buildSync({ ...options, entryPoints: ["plugin/index.ts"], outfile: "plugin/index.js", platform: "node" });

const { default: plugin } = await import(pathToFileURL(path.join(checkout, "plugin/index.js")));
for (const name of readdirSync(path.join(RELEASES_FOLDER, "sources"))) {
  writeFileSync(path.join(outdir, name), `${compileSource(name, plugin)}\n`);
}
rmSync(checkout, { recursive: true });
