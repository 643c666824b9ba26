import path from "node:path";
import { expect, test } from "vitest";
import { createLoader } from "../../../dist/integrations/node/register-loader.js";
import { instrument } from "../../../dist/integrations/node/instrument.js";
import { scratchFolder, writeFiles } from "../../support/scratch.js";

const root = writeFiles(scratchFolder(), { "node_modules/.keep": "" });

/** Writes a file and instruments it. Returns the output, its sites, and what the loader was told. */
function load(name, code, options = {}) {
  writeFiles(root, { [name]: code });
  const told = { files: [], compiles: 0 };
  const loader = {
    ...createLoader({ root, options }),
    onFile: (file, isWanted) => told.files.push([path.relative(root, file), isWanted]),
    onCompile: () => void told.compiles++,
  };
  const output = instrument(loader, { filename: path.join(root, name), code, format: "module", isAsWritten: true });
  return { output, sites: output.match(/(?<=")[\w/.]+:\d+:\d+(?=")/g), ...told };
}

const BUILT = "o.x = 1;\n//# sourceMappingURL=app.js.map";

/** A map in which the first line of app.js comes from `line` of src/app.ts. */
const mapTo = (line) => JSON.stringify({ version: 3, sources: ["../src/app.ts"], mappings: `AA${"ACEG"[line - 1]}A` });

test("compiles a file once, and again for other options", () => {
  expect(load("once.js", "o.x = 1;")).toMatchObject({ sites: ["once.js:1:1"], compiles: 1 });
  expect(load("once.js", "o.x = 1;")).toMatchObject({ sites: ["once.js:1:1"], compiles: 0 });
  expect(load("once.js", "o.x = 1;", { properties: ["x"] }).compiles).toBe(1);
});

test("leaves alone a dependency, which it never parses, and a file with no write, which it parses once", () => {
  expect(load("node_modules/a/index.js", "o.x = 1;")).toMatchObject({
    output: "o.x = 1;",
    compiles: 0,
    files: [[path.normalize("node_modules/a/index.js"), false]],
  });
  expect(load("idle.js", "f();")).toMatchObject({ output: "f();", compiles: 1 });
  expect(load("idle.js", "f();")).toMatchObject({ output: "f();", compiles: 0 });
});

test("a built file's sites follow its current map, and the loader is told of the source", () => {
  writeFiles(root, { "src/app.ts": "", "dist/app.js.map": mapTo(2) });
  expect(load("dist/app.js", BUILT).sites).toEqual(["src/app.ts:2:1"]);
  const warm = load("dist/app.js", BUILT);
  expect([warm.compiles, warm.files.at(-1)]).toEqual([0, [path.normalize("src/app.ts"), true]]);
  writeFiles(root, { "dist/app.js.map": mapTo(4) });
  expect(load("dist/app.js", BUILT).sites).toEqual(["src/app.ts:4:1"]);
});

test.for([
  ["its source is missing", "lost/dist", { "lost/dist/app.js.map": mapTo(2) }],
  ["its map is broken", "broken/dist", { "broken/dist/app.js.map": "{", "broken/src/app.ts": "" }],
  [
    "it is a dependency",
    "node_modules/b/dist",
    { "node_modules/b/dist/app.js.map": mapTo(2), "node_modules/b/src/app.ts": "" },
  ],
])("a built file keeps its own sites if %s", ([, folder, files]) => {
  writeFiles(root, files);
  expect(load(`${folder}/app.js`, BUILT, { include: folder }).sites).toEqual([`${folder}/app.js:1:1`]);
});
