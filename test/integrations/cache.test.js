import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { cached, cacheFolder } from "../../dist/integrations/cache.js";
import { scratchFolder, writeFiles } from "../support/scratch.js";

const scratch = scratchFolder();
const project = (name, files) => writeFiles(path.join(scratch, name), { "node_modules/.keep": "", ...files });

test("keeps one entry for each name, until its inputs change", () => {
  const root = project("inputs");
  expect(cached(root, "a", 1, () => "first")).toBe("first");
  expect(cached(root, "b", 1, () => "other")).toBe("other");
  expect(cached(root, "a", 1, () => "second")).toBe("first");
  expect(cached(root, "a", 2, () => "third")).toBe("third");
  expect(readdirSync(path.join(root, "node_modules/.cache/onwrite"))).toHaveLength(2);
});

test("ignores an entry that was edited", () => {
  const root = project("edited");
  cached(root, "a", 1, () => "good");
  const file = path.join(cacheFolder(root), readdirSync(cacheFolder(root))[0]);
  writeFileSync(file, readFileSync(file, "utf8").replace("good", "evil"));
  expect(cached(root, "a", 1, () => "fresh")).toBe("fresh");
});

test("still gives the value when it cannot be stored", () => {
  const root = project("blocked", { "node_modules/.cache": "A file, where the folder would be." });
  expect([cached(root, "a", 1, () => 1), cached(root, "a", 1, () => 2)]).toEqual([1, 2]);
});
