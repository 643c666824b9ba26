import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { node, outputOf } from "../support/process.js";
import { createProject, installed } from "../support/project.js";
import { DECORATED, REACTIVE, RECORDS, RECORDS_WITH_DEPENDENCY, SAMPLE } from "../support/sample.js";
import { writeFiles } from "../support/scratch.js";

const start = (cwd, file, options) =>
  node(["--import", "babel-plugin-onwrite/register", file], {
    cwd,
    env: { ONWRITE_OPTIONS: options, XDG_CACHE_HOME: path.join(cwd, "cache") },
  });

const LISTEN = 'on("*", ({ key, site }) => typeof key === "string" && key[0] !== "_" && console.log(key, site));\n';
const IMPORT = `import { on } from "babel-plugin-onwrite/runtime"; ${LISTEN}`;
const REQUIRE = `const { on } = require("babel-plugin-onwrite/runtime"); ${LISTEN}`;

describe.concurrent("the loader", () => {
  test("runs the sample, with options from the environment", async () => {
    const cwd = createProject(SAMPLE);
    expect(JSON.parse(await outputOf(start(cwd, "src/main.js")))).toEqual(RECORDS);
    const options = '{ "include": ["src", "node_modules/dependency"] }';
    expect(JSON.parse(await outputOf(start(cwd, "src/main.js", options)))).toEqual(RECORDS_WITH_DEPENDENCY);
  });

  test.for([
    ["module", "app.ts", IMPORT + 'import { Meter } from "./meter.js";'],
    ["commonjs", "app.ts", IMPORT + 'import { Meter } from "./meter";'],
    ["commonjs", "app.ts", REQUIRE + 'const { Meter } = require("./meter.js");'],
    ["module", "app.cts", REQUIRE + 'const { Meter } = require("./meter.ts");'],
    ["module", "app.cts", IMPORT + 'import { Meter } from "./meter.ts";'],
    ["commonjs", "app.mts", IMPORT + 'import { Meter } from "./meter.ts";'],
    ["commonjs", "app.js", REQUIRE + 'const { Meter } = require("./meter.ts");'],
    [undefined, "app.js", IMPORT + 'import { Meter } from "./meter.ts";'],
  ])("in a %s package runs %s (%#)", async ([type, file, head], { expect }) => {
    const cwd = createProject({
      "package.json": JSON.stringify({ type }),
      "meter.ts": `${DECORATED}export enum Unit { Metre }\n`,
      [file]: `${head}\nconst meter = new Meter();\nmeter.raise();\nmeter.unit = 1;`,
    });
    const lines = (await outputOf(start(cwd, file))).trim().split("\n");
    expect(lines.slice(-2)).toEqual(["level meter.ts:6:5", `unit ${file}:5:1`]);
  });

  test("tracks reads, and its two module formats share one graph", async () => {
    const cwd = createProject({
      ...REACTIVE,
      "both.js": `import { createRequire } from "node:module";
        import { computed } from "babel-plugin-onwrite/reactive";
        const { effect } = createRequire(import.meta.url)(${JSON.stringify(installed("babel-plugin-onwrite/dist/commonjs/reactive"))});
        const o = { n: 1 };
        const doubled = computed(() => o.n * 2);
        effect(() => console.log(doubled.value));
        o.n++;`,
    });
    expect(await outputOf(start(cwd, "src/main.js", '{ "reads": true }'))).toBe("3 6\n");
    expect(await outputOf(start(cwd, "both.js", '{ "reads": true }'))).toBe("2\n4\n");
  });

  test("follows tsconfig.json, and maps stack traces", async () => {
    const cwd = createProject({
      "tsconfig.json": '{ "compilerOptions": { "experimentalDecorators": true } }',
      "app.ts": `const inject = (...args: unknown[]) => console.log(args.length);\ninterface Gone {}\nclass A {\n  constructor(@inject x: number) {\n    (null as any).y = x;\n  }\n}\nnew A(1);`,
    });
    expect(await start(cwd, "app.ts")).toMatchObject({
      stdout: "3\n",
      stderr: expect.stringMatching(/at new \w+ \(.*app\.ts:5:19\)/),
    });
  });

  test("uses its cache, but not after the file or the options change, and not if it is damaged", async () => {
    const cwd = createProject({ "app.js": `${IMPORT}({}).a = ({}).b = 1;` });
    const folder = path.join(cwd, "cache/onwrite");
    const both = "b app.js:2:10\na app.js:2:1\n";
    expect(await outputOf(start(cwd, "app.js"))).toBe(both);
    const entry = path.join(folder, readdirSync(folder)[0]);
    const good = readFileSync(entry, "utf8");

    // Babel is not in the program's `require.cache`, but it does pass through `load`: Babel 8 as our babel-module.js.
    writeFiles(cwd, {
      "app.cjs": `const { prototype } = require("node:module"), { load } = prototype, files = [];
Reflect.set(prototype, "load", function (file) { files.push(file); return load.call(this, file); });
require("./late.cjs");
console.log(files.some((file) => /@babel.core.lib|babel-module/.test(file)));`,
      "late.cjs": "({}).a = 1;",
    });
    await outputOf(start(cwd, "app.cjs"));
    writeFiles(cwd, { "late.cjs": "({}).a = 2;" });
    expect([await outputOf(start(cwd, "app.cjs")), await outputOf(start(cwd, "app.cjs"))]).toEqual([
      "true\n",
      "false\n",
    ]);

    for (const damaged of ["", good.slice(0, -9), good.replaceAll("app.js:2", "app.js:7")]) {
      writeFileSync(entry, damaged);
      expect(await outputOf(start(cwd, "app.js"))).toBe(both);
    }
    expect(await outputOf(start(cwd, "app.js", '{ "properties": ["a"] }'))).toBe("a app.js:2:1\n");
    writeFiles(cwd, { "app.js": `${IMPORT}({}).c = 1;` });
    expect(await outputOf(start(cwd, "app.js"))).toBe("c app.js:2:1\n");
  });

  test.for([
    ["{ properties", "onwrite: ONWRITE_OPTIONS must be JSON"],
    ['{ "dynamic": 0 }', 'onwrite: the option "dynamic" must be true or false'],
  ])("rejects the options %s in one line", async ([options, message], { expect }) => {
    const { code, stderr } = await start(createProject({ "app.js": "" }), "app.js", options);
    expect([code, stderr.split("\n").length, stderr]).toEqual([1, 2, expect.stringContaining(message)]);
  });
});
