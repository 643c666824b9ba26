import { expect, test } from "vitest";
import { createTransformer } from "../../dist/integrations/bundlers/transform.js";
import { takeFilter } from "../../dist/integrations/filter.js";

const FILES = ["src/a.js", "test/a.js", "node_modules/acorn/acorn.js", "node_modules/.pnpm/x@1/node_modules/x/i.js"];

test.for([
  [{}, ["src/a.js", "test/a.js"]],
  [{ include: "src" }, ["src/a.js"]],
  [{ exclude: /test/ }, ["src/a.js"]],
  [{ include: /\.js$/ }, ["src/a.js", "test/a.js"]],
  [{ include: ["src", /acorn/] }, ["src/a.js", "node_modules/acorn/acorn.js"]],
  [{ include: "node_modules/x" }, [FILES[3]]],
  [{ include: "node_modules", exclude: /acorn/ }, [FILES[3]]],
])("the filter %o", ([options, expected]) => {
  const { filter } = takeFilter(options);
  expect(FILES.filter((name) => filter(`/app/${name}`, "/app"))).toEqual(expected);
});

test("a pattern of another type is refused by name", () => {
  expect(() => takeFilter({ exclude: [1] })).toThrow('the option "exclude" takes globs');
});

test.for([
  ["/app/a.ts", true],
  ["/app/a.js?worker_file&type=module", true],
  ["/app/A.vue?vue&type=script&lang.ts", true],
  ["/app/a.astro", true],
  ["/app/index.html?html-proxy&index=0.js", true],
  ["/app/A.vue?vue&type=style&lang.css", false],
  ["/app/a.js?raw", false],
  ["/app/a.js?worker", false],
  ["/app/a.json", false],
  ["\0/app/a.js", false],
])("a bundler's module %j is code: %s", ([id, expected]) => {
  expect(createTransformer({}, true).takes(id, "/app")).toBe(expected);
});
