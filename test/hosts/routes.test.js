// One program with every feature, through each tool, target, module format and set of options: one transcript.
import { describe, expect, test, vi } from "vitest";
import { isBabel8 } from "../support/babel.js";
import { runNode } from "../support/hosts.js";
import { node, outputOf } from "../support/process.js";
import { createProject, installed } from "../support/project.js";
import { BABEL_ROUTES, compileByBabel, FORMATS, OPTIONS, programFiles, transcriptFor } from "../support/routes.js";
import { writeFiles } from "../support/scratch.js";

// With the default options, `createHistory` gets this warning. No route may give another.
const EXPECTED_WARNING = "uses createHistory()";
vi.spyOn(console, "warn").mockImplementation(() => {});

const manifest = (format) => ({ "package.json": JSON.stringify({ type: format }) });

function expectTranscript({ stdout, stderr }, options) {
  const complaints = stderr.split("\n").filter((line) => line && !line.includes(EXPECTED_WARNING));
  expect({ stdout, complaints }).toEqual({ stdout: transcriptFor(options), complaints: [] });
}

test.concurrent.for(BABEL_ROUTES)("Babel, $config: $format to $output, with $options", async (route) => {
  const cwd = createProject(manifest(route.output));
  writeFiles(cwd, compileByBabel(route, cwd));
  expectTranscript(await node(["main.js"], { cwd }), route.options);
});

const webpackLike = (load, rule) => `${load}
  const config = { mode: "none", target: "node", entry: "./" + entry, plugins: [plugin], externals: EXTERNAL, externalsType: "commonjs",
    output: { path: process.cwd(), filename: "out.cjs" }, module: { rules: [${rule}] } };
  const stats = await new Promise((resolve, reject) => bundler(config, (error, stats) => (error ? reject(error) : resolve(stats))));
  const { errors, warnings } = stats.toJson();
  for (const { message } of [...errors, ...warnings]) warn(message);`;

const webpack = (rule = "") => ["webpack", webpackLike('const { default: bundler } = await import("webpack");', rule)];
const rspack = (rule) => ["rspack", webpackLike('const { rspack: bundler } = await import("@rspack/core");', rule)];
const swc = (target) =>
  `{ test: /\\.ts$/, loader: "builtin:swc-loader", options: { isModule: "unknown", jsc: { target: "${target}", parser: { syntax: "typescript" } } } }`;

const ON_LOG = '(level, { message }) => level === "warn" && warn(message)';
const OUTPUT = '{ file: "out.cjs", format: "cjs" }';
const vite = (target) => [
  "vite",
  `await (await import("vite")).build({ logLevel: "silent", plugins: [plugin], oxc: { target: "${target}" }, build: { outDir: ".", emptyOutDir: false,
    lib: { entry, formats: ["cjs"], fileName: () => "out.cjs" }, rolldownOptions: { external: EXTERNAL, onLog: ${ON_LOG} } } });`,
];
const esbuild = (target) => [
  "esbuild",
  `const { warnings } = await (await import("esbuild")).build({ entryPoints: [entry], bundle: true, minify: true, target: "${target}",
    platform: "node", outfile: "out.cjs", external: EXTERNAL, logLevel: "silent", plugins: [plugin] });
  for (const { text } of warnings) warn(text);`,
];

/** Each has our entry for the tool, and the code that builds `entry` into out.cjs with `plugin`. */
const BUILDS = {
  "Vite, TypeScript": vite("esnext"),
  "Vite, TypeScript for ES2018": vite("es2018"),
  Rollup: [
    "rollup",
    `const { default: commonjs } = await import("@rollup/plugin-commonjs");
    const { nodeResolve } = await import("@rollup/plugin-node-resolve");
    const plugins = [plugin, nodeResolve(), commonjs()];
    await (await (await import("rollup")).rollup({ input: entry, external: EXTERNAL, plugins, onLog: ${ON_LOG} })).write(${OUTPUT});`,
  ],
  Rolldown: [
    "rolldown",
    `await (await import("rolldown")).build({ input: entry, external: EXTERNAL, plugins: [plugin], onLog: ${ON_LOG}, output: ${OUTPUT} });`,
  ],
  webpack: webpack(),
  "webpack, TypeScript by Babel for Chrome 70": webpack(
    `{ test: /\\.ts$/, loader: "babel-loader", options: { sourceType: "unambiguous", targets: { chrome: 70 }, presets: ["@babel/preset-env", "@babel/preset-typescript"] } }`,
  ),
  "Rspack, TypeScript by SWC for ES2022": rspack(swc("es2022")),
  "Rspack, TypeScript by SWC for ES2015": rspack(swc("es2015")),
  esbuild: esbuild("esnext"),
  "esbuild, TypeScript for ES2015": esbuild("es2015"),
};

const PAIRINGS = FORMATS.flatMap((format) => Object.keys(OPTIONS).map((options) => ({ format, options })));
const folderOf = ({ format, options }) => `${format}-${options}`;

/** A project with a folder for each pairing. */
function createPairings(extension, more = () => ({})) {
  const cwd = createProject({});
  for (const pairing of PAIRINGS) {
    const files = { ...programFiles({ ...pairing, extension }), ...manifest(pairing.format), ...more(pairing) };
    writeFiles(`${cwd}/${folderOf(pairing)}`, files);
  }
  return cwd;
}

describe.concurrent.each(Object.entries(BUILDS))("%s", (name, [tool, script]) => {
  const extension = name.includes("TypeScript") ? "ts" : "js";

  /** One process makes all the builds, since a tool takes longer to start than to build this. */
  async function buildAll() {
    const cwd = writeFiles(createPairings(extension), {
      "build.js": `import onwrite from "babel-plugin-onwrite/${tool}";
        const EXTERNAL = ["react", "react-dom", "react-dom/client"];
        const warnings = {};
        for (const [folder, options] of ${JSON.stringify(PAIRINGS.map((it) => [folderOf(it), OPTIONS[it.options]]))}) {
          process.chdir(import.meta.dirname + "/" + folder);
          const [entry, plugin] = [${tool === "esbuild" ? 'process.cwd() + "/" + ' : ""}"main.${extension}", onwrite(options)];
          const warn = (message) => (warnings[folder] = (warnings[folder] ?? "") + message.replaceAll("\\n", " ") + "\\n");
          ${script.replace("bundle: true", "absWorkingDir: process.cwd(), $&")}
        }
        console.log(JSON.stringify(warnings));`,
    });
    return { cwd, warnings: JSON.parse(await outputOf(node(["build.js"], { cwd }))) };
  }
  let built;

  test.for(PAIRINGS)("$format, with $options", async (pairing) => {
    const { cwd, warnings } = await (built ??= buildAll());
    const { stdout, stderr } = await node(["out.cjs"], { cwd: `${cwd}/${folderOf(pairing)}` });
    expectTranscript({ stdout, stderr: stderr + (warnings[folderOf(pairing)] ?? "") }, pairing.options);
  });
});

const LOADERS = [
  [20, "js"],
  [20, "ts"],
  [22, "js"],
  [24, "ts"],
];

describe.concurrent.each(LOADERS)("the loader on Node %s, with .%s files", (version, extension) => {
  let cwd;
  test.for(PAIRINGS)("$format, with $options", async (pairing) => {
    const folder = `${(cwd ??= createPairings(extension))}/${folderOf(pairing)}`;
    const args = ["--no-warnings", "--import", "babel-plugin-onwrite/register", `main.${extension}`];
    const env = { ONWRITE_OPTIONS: JSON.stringify(OPTIONS[pairing.options]) };
    expectTranscript(await runNode(version, folder, args, env), pairing.options);
  });
});

// babel-jest brings a Babel 7 of its own.
describe.skipIf(isBabel8).concurrent("Jest", () => {
  const more = ({ options }) => ({
    "package.json": "{}",
    "babel.config.json": JSON.stringify({
      plugins: [["onwrite", OPTIONS[options]]],
      presets: [["@babel/preset-env", { targets: { node: "current" } }]],
    }),
    "main.test.js": 'test("runs", () => require("./main.js").done);',
  });
  let cwd;
  test.for(PAIRINGS)("$format, with $options", async (pairing) => {
    const folder = `${(cwd ??= createPairings("js", more))}/${folderOf(pairing)}`;
    const { stdout, stderr } = await node([installed("jest/bin/jest.js"), "--no-cache", "--silent"], { cwd: folder });
    expect(stderr).toContain("1 passed");
    expect(stdout).toBe(transcriptFor(pairing.options));
  });
});
