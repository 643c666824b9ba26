import { expect, test } from "vitest";
import { createFileFilter, isLauncher } from "../../tracer/transform/file-filter.ts";
import { createPlanner } from "../../tracer/transform/plan.ts";

test.for([
  ["src/a.js", [], true],
  ["node_modules/lodash/a.js", [], false],
  ["node_modules/lodash/a.js", ["lodash"], true],
  ["node_modules/lodash.merge/a.js", ["lodash"], false],
  ["node_modules/.pnpm/a@1/node_modules/@scope/a/a.js", ["@scope/*"], true],
  ["node_modules/vitest/a.js", ["*"], false],
  ["node_modules/vitest/a.js", ["vitest"], true],
  ["node_modules/yargs/a.js", ["*"], false],
])("%s under --include %j is traced: %s", ([file, include, isTraced]) => {
  expect(createFileFilter({ include, toolPackages: ["yargs"] }, false)(`/app/${file}`, "/app")).toBe(isTraced);
});

test("in a launcher, a pattern includes no package", () => {
  expect(["/usr/bin/npm", "/app/node_modules/vite/bin/vite.js", "/app/vite.js"].map(isLauncher)).toEqual([
    true,
    true,
    false,
  ]);
  const isTraced = (include) =>
    createFileFilter({ include, toolPackages: [] }, true)("/app/node_modules/semver/a.js", "/app");
  expect([isTraced(["*"]), isTraced(["semver"])]).toEqual([false, true]);
});

const planOf = (query, code) => createPlanner({ command: "run", hasCreated: false, ...query })(code);

test("a file's plan lists only the watched names that it mentions", () => {
  const code = "cart.total = subtotals;";
  expect(planOf({ watch: ["total", "subtotal", "user*"] }, code).options.properties).toEqual(["total"]);
  expect(planOf({ watch: ["total", "tax"] }, code).extraVisitors.id).toBe(
    planOf({ watch: ["total"] }, code).extraVisitors.id,
  );
  expect(planOf({ watch: ["tax"] }, code).extraVisitors).toBeUndefined();
});

test.for([{ watch: ["cart"], isDeep: true }, { watch: ["rows.*.qty"] }])("%j needs every write", (query) => {
  expect(planOf(query, "o.other = 1;").options.properties).toEqual(["*", "#*"]);
});

test("each flag that changes the compiled code changes the plan's id", () => {
  const flags = [{}, { hasVariables: true }, { hasCreated: true }];
  expect(new Set(flags.map((flag) => planOf({ watch: ["n"], ...flag }, "n = 1;").extraVisitors.id)).size).toBe(3);
});
