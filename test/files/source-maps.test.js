import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { createMapper, inlineMap, mapNamedIn, sourceFile } from "../../dist/files/source-maps.js";
import { scratchFolder, writeFiles } from "../support/scratch.js";

const root = writeFiles(scratchFolder(), { "src/app.ts": "" });
const built = path.join(root, "dist/app.js");
const source = path.join(root, "src/app.ts");

const mapOf = (fields) => ({ version: 3, names: [], sources: ["../src/app.ts"], mappings: "AAAA", ...fields });

const fileBehind = (code) => sourceFile(createMapper(mapNamedIn(code, built))({ line: 1, column: 1 }).source, built);

test.for([
  ["beside its code", "dist/app.js.map", {}],
  ["in another folder", "dist/maps/deep/app.map", { sources: ["../../../src/app.ts"] }],
  ["with a sourceRoot", "dist/maps/app.map", { sourceRoot: "../../src", sources: ["app.ts"] }],
  ["with a file: URL", "maps/app.map", { sources: [pathToFileURL(source).href] }],
])("finds the source of a map %s", ([, location, fields]) => {
  writeFiles(root, { [location]: JSON.stringify(mapOf(fields)) });
  expect(fileBehind(`//# sourceMappingURL=../${location}`)).toBe(source);
});

test("takes the last comment, and applies the sourceRoot of an inline map once", () => {
  const inline = inlineMap(mapOf({ sourceRoot: "../src", sources: ["app.ts"] }));
  expect(fileBehind(`//# sourceMappingURL=missing.map${inline}`)).toBe(source);
});

test.for(["missing.map", "data:application/json,{", "%"])("has no map for the reference %s", (reference) => {
  expect(mapNamedIn(`//# sourceMappingURL=${reference}`, built)).toBeUndefined();
});

test("maps a position only by its own line", () => {
  const mapper = createMapper(mapOf({ mappings: "AACE;" }));
  expect(mapper({ line: 1, column: 9 })).toMatchObject({ line: 2, column: 3 });
  for (const line of [2, 99, 0, 1.5, NaN]) expect(mapper({ line, column: 1 })).toBeUndefined();
});
