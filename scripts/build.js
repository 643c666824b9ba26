import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { promisify } from "node:util";
import { build, buildSync } from "esbuild";

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");

rmSync("dist", { recursive: true, force: true });
// `npm run typecheck` checks the types.
const emit = (project) => promisify(execFile)(process.execPath, [tsc, "--project", project, "--noCheck"]);
await Promise.all(["tsconfig.json", "tsconfig.commonjs.json"].map(emit));
writeFileSync("dist/commonjs/package.json", '{ "type": "commonjs", "sideEffects": false }\n');

// Jest looks here before it mocks a module by itself. Under `automock`, compiled code still needs the real runtime.
mkdirSync("dist/commonjs/runtime/__mocks__");
writeFileSync(
  "dist/commonjs/runtime/__mocks__/internal.js",
  'module.exports = require("@jest/globals").jest.deepUnmock("../internal.js").requireActual("../internal.js");\n',
);

// What runs in a browser is served or inlined as one file.
const bundle = (entry, options) =>
  buildSync({
    entryPoints: [entry],
    bundle: true,
    outdir: `dist/${path.dirname(entry)}`,
    target: "es2022",
    ...options,
  });
const chartLicence = readFileSync(createRequire(import.meta.url).resolve("uplot/LICENSE"), "utf8");
rmSync("dist/cli/commands/report/viewer", { recursive: true });
bundle("tracer/browser/client.ts", { format: "esm" });
bundle("cli/commands/report/viewer/viewer.ts", {
  minify: true,
  banner: { js: `/*! Includes uPlot.\n${chartLicence}*/` },
});
bundle("cli/commands/report/viewer/style.css", { minify: true });
cpSync("cli/commands/report/viewer/body.html", "dist/cli/commands/report/viewer/body.html");

// Our modules find other files from their own URLs. So in a bundle that goes into `folder`, each `import.meta.url` becomes
// the URL that the module has outside the bundle. `ownUrl` is the code for the bundle's own.
const keepModuleUrls = (folder, ownUrl) => ({
  name: "keep-module-urls",
  setup: (builder) =>
    builder.onLoad({ filter: /\.js$/ }, ({ path: file }) => {
      const name = path.relative(folder, file).replaceAll(path.sep, "/");
      return {
        contents: readFileSync(file, "utf8").replaceAll("import.meta.url", `new URL("${name}", ${ownUrl}).href`),
      };
    }),
});

// The tracer as CommonJS, for where tracer/preload.cts cannot require an ES module.
await build({
  entryPoints: ["dist/tracer/start.js"],
  outfile: "dist/tracer/start.cjs",
  bundle: true,
  platform: "node",
  packages: "external",
  banner: { js: '"use strict";\nconst bundleUrl = require("node:url").pathToFileURL(__filename);' },
  plugins: [keepModuleUrls("dist/tracer", "bundleUrl")],
});

// Node takes about a millisecond for each module. Unbundled, that would be a third of what we add to a warm build.
const BUNDLERS = "dist/integrations/bundlers";
await build({
  entryPoints: ["vite", "rollup", "rolldown", "webpack", "rspack", "esbuild", "loader"].map(
    (name) => `${BUNDLERS}/${name}.js`,
  ),
  outdir: BUNDLERS,
  allowOverwrite: true,
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  packages: "external",
  plugins: [keepModuleUrls(BUNDLERS, "import.meta.url")],
});

const buildId = createHash("sha256").update(readFileSync("package.json"));
for (const name of readdirSync("dist", { recursive: true }).sort()) {
  if (!/\.c?js$/.test(name)) continue;
  const code = readFileSync(`dist/${name}`, "utf8");
  buildId.update(code);
  // A build that compiles its dependencies, or follows a symlink here, must not make the runtime observe itself.
  writeFileSync(`dist/${name}`, `${code}// onwrite-ignore-file\n`);
}
writeFileSync("dist/build-id.txt", buildId.digest("hex"));
chmodSync("dist/cli/main.js", 0o755);
