// Compilers and checkers that look at the user's code. Each must make of it what it makes without onwrite.
import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { createFrameworkProject, listWith, runIn, SETUPS, succeed } from "../support/frameworks.js";
import { LISTEN, sitesIn, W, withoutSites } from "../support/hosts.js";
import { node, outputOf } from "../support/process.js";
import { createProject, installed } from "../support/project.js";
import { writeFiles } from "../support/scratch.js";

describe.concurrent("Babel plugins that match code by its shape", () => {
  const STYLED = `import { styled } from "styled-components";
${LISTEN}
export function make(theme) {
  ${W}
  return theme.color;
}
const Title = styled.div\`color: \${(props) => make(props.theme)};\`;
make({});
console.log(Title.styledComponentId);`;

  const STYLEX = `import * as stylex from "@stylexjs/stylex";
${LISTEN}
const c = { red: "red" };
const styles = stylex.create({ a: { color: c.red }, b: (size) => ({ width: size.width }) });
function render() {
  ${W}
  return [stylex.props(styles.a), stylex.props(styles.b({ width: o.x }))];
}
console.log(JSON.stringify(render()));`;

  describe.each([
    ["styled-components", STYLED, "main.js:4:23"],
    ["@stylexjs/babel-plugin", STYLEX, "main.js:6:23"],
  ])("%s", (plugin, code, site) => {
    test.for(SETUPS)("$order, $options", async ({ order, options }) => {
      const cwd = createFrameworkProject({ "main.js": code });
      async function run(place) {
        const plugins = listWith(JSON.stringify(["onwrite", options]), JSON.stringify(plugin), place);
        writeFiles(cwd, { "babel.config.json": `{ "plugins": ${plugins} }` });
        await succeed(cwd, [installed("@babel/cli/bin/babel.js"), "main.js", "--out-file", "out.js"]);
        return outputOf(runIn(cwd, ["out.js"]));
      }
      const [plain, ours] = [await run(), await run(order)];
      expect(plain).toMatch(/-0\n|className/);
      expect([withoutSites(ours), sitesIn(ours)]).toEqual([plain, [site]]);
    });
  });
});

describe.concurrent.each([
  ["9", '{ loader: "ts-loader9" }'],
  ["10", '{ loader: "ts-loader", options: { compiler: "typescript7" } }'],
])("ts-loader %s", (_, TS_LOADER) => {
  const SOURCE = `${LISTEN}
on("#n", ({ site }) => console.log("site", site));
class Counter {
  #n = 0;
  x = 0;
  bump() {
    this.#n++;
    this.x = this.#n;
  }
}
const o = new Counter();
o.bump();
`;
  const OURS = '{ properties: ["*", "#*"], reads: true }';
  const LOADER = `{ loader: "babel-plugin-onwrite/loader", options: ${OURS} }`;

  async function build(code, { plugins = "", use = TS_LOADER, bundler = "webpack" }) {
    const cwd = createFrameworkProject({
      "main.ts": code,
      "tsconfig.json":
        '{ "compilerOptions": { "strict": true, "target": "es2020", "module": "preserve", "types": [], "skipLibCheck": true }, "files": ["main.ts"] }',
      "build.js": `import * as tool from "${bundler}";
        import onwrite from "babel-plugin-onwrite/webpack";
        const config = { mode: "none", entry: "./main.ts", output: { filename: "main.cjs" }, plugins: [${plugins}], module: { rules: [{ test: /\\.ts$/, use: [${use}] }] } };
        (tool.rspack ?? tool.default)(config, (error, stats) => console.log(error ?? stats.toJson().errors.map(({ message }) => message.replaceAll(process.cwd(), "")).join()));`,
    });
    const { stdout } = await runIn(cwd, ["build.js"]);
    return { errors: stdout.trim(), sites: sitesIn((await runIn(cwd, ["dist/main.cjs"])).stdout) };
  }

  let plain;
  test.for([
    ["the plugin", { plugins: `onwrite(${OURS})` }],
    ["/loader, listed first", { use: `${LOADER}, ${TS_LOADER}` }],
    ["/loader, listed last", { use: `${TS_LOADER}, ${LOADER}` }],
  ])("reports the user's type error, and no other, beside %s", async ([, setup]) => {
    const wrong = `${SOURCE}o.x = "text";`;
    const { errors } = await (plain ??= build(wrong, {}));
    expect(errors).toMatch(/main\.ts\(13,1\).*TS2322/s);
    expect(await build(wrong, setup)).toEqual({ errors, sites: ["main.ts:7:5", "main.ts:8:5", "main.ts:13:1"] });
  });

  test("under Rspack, whose loaders cannot move, the wrong order fails with its cause", async () => {
    const { errors } = await build(SOURCE, { bundler: "@rspack/core", use: `${TS_LOADER}, ${LOADER}` });
    expect(errors).toContain("ts-loader would check our output");
  });
});

describe.concurrent("a plugin that shows the code that it gets", () => {
  const CODE = `${LISTEN}\nexport function f() { ${W} return o.x; }\nconsole.log(f());`;
  const SHOW = 'console.log(code.includes("onwrite/internal") ? "ours" : "the user\'s")';
  const ROLLUP = `{ name: "other", enforce: "post", transform: { order: "post", handler(code, id) { if (id.endsWith("/main.js")) { ${SHOW}; return "\\n\\n" + code; } } } }`;
  const ESBUILD = `{ name: "other", setup: (build) => build.onLoad({ filter: /main\\.js$/ }, ({ path }) => { const code = readFileSync(path, "utf8"); ${SHOW}; return { contents: "\\n\\n" + code }; }) }`;

  const BUILDS = {
    rollup: [
      ROLLUP,
      'await (await tool.rollup({ input: "main.js", external: /onwrite/, plugins })).write({ file: "out/main.js" })',
    ],
    rolldown: [ROLLUP, 'await tool.build({ input: "main.js", plugins, output: { file: "out/main.js" } })'],
    vite: [ROLLUP, 'await tool.build({ logLevel: "warn", plugins, build: { outDir: "out", ssr: "main.js" } })'],
    esbuild: [
      ESBUILD,
      'await tool.build({ entryPoints: ["main.js"], bundle: true, outdir: "out", logLevel: "silent", plugins })',
    ],
  };

  async function build(tool, order, more = "") {
    const [other, script] = BUILDS[tool];
    const cwd = createProject({
      "main.js": CODE,
      "build.js": `import { readFileSync } from "node:fs";
        import onwrite from "babel-plugin-onwrite/${tool}";
        import * as tool from "${tool}";
        const plugins = ${listWith("onwrite({ reads: true })", other, order)};
        ${more || script};`,
    });
    return { cwd, ...(await node(["build.js"], { cwd })) };
  }

  const cases = Object.keys(BUILDS).flatMap((tool) => ["first", "last"].map((order) => [tool, order]));
  test.for(cases.slice(0, -1))("gets the user's under %s, with ours %s", async ([tool, order]) => {
    const { cwd, stdout, stderr } = await build(tool, order);
    expect([stdout, stderr]).toEqual(["the user's\n", ""]);
    expect(await outputOf(node(["out/main.js"], { cwd }))).toBe("site main.js:2:43\n1\n");
  });

  test.for(["first", "last"])("gets the user's in Vite's dev server, with ours %s", async (order) => {
    const serve = `const server = await tool.createServer({ plugins, optimizeDeps: { noDiscovery: true }, server: { middlewareMode: true, ws: false } });
      await server.ssrLoadModule("/main.js");
      await server.close()`;
    expect(await build("vite", order, serve)).toMatchObject({
      stdout: "the user's\nsite main.js:2:43\n1\n",
      stderr: "",
    });
  });

  test("fails esbuild's build if it is listed before ours, and takes a file with writes", async () => {
    const { code, stderr } = await build("esbuild", "last");
    expect([code, stderr]).toEqual([1, expect.stringContaining("cannot see the writes in main.js")]);
  });
});

describe.concurrent("coverage", () => {
  const CART = `export class Cart {
  total = 0;
  items = [];
  #count = 0;
  add(price) {
    this.total += price;
    this.items.push(price);
    this.#count++;
    this.last = price;
    this.first ??= price;
    [this.x] = [price];
    if (price > 100) this.log?.push(this.items?.length);
  }
  clear() {
    this.total = 0;
  }
}
`;
  const CHECK = `const cart = new Cart(); cart.add(1); cart.add(2);`;
  const figures = (cwd) => JSON.parse(readFileSync(path.join(cwd, "coverage/coverage-summary.json"), "utf8")).total;
  const withPrivate = (options) => JSON.stringify({ ...options, properties: ["*", "#*"] });

  describe.each(["v8", "istanbul"])("Vitest with %s", (provider) => {
    async function measure({ order, options } = {}) {
      const cwd = createFrameworkProject({
        "cart.ts": CART,
        "cart.test.js": `${LISTEN}\nimport { Cart } from "./cart.ts";\ntest("adds", () => { ${CHECK} });`,
        "vitest.config.js": `import onwrite from "babel-plugin-onwrite/vite";
          export default { plugins: [${order ? `onwrite(${withPrivate(options)})` : ""}],
            test: { globals: true, coverage: { provider: "${provider}", reporter: "json-summary" } } };`,
      });
      const output = await succeed(cwd, ["node_modules/vitest/vitest.mjs", "run", "--coverage"]);
      return { figures: figures(cwd), sites: sitesIn(output) };
    }
    let plain;

    test.for(SETUPS.slice(0, 2))("has the same figures: $options", async (setup) => {
      const { figures } = await (plain ??= measure());
      expect(figures.functions.pct).toBe(50);
      expect(await measure(setup)).toEqual({ figures, sites: ["cart.ts:11:6", "cart.ts:11:6"] });
    });
  });

  describe.each(["v8", "babel"])("Jest with %s", (provider) => {
    async function measure({ order, options } = {}) {
      const cwd = createProject({
        "package.json": "{}",
        "cart.js": CART,
        "cart.test.js": `${LISTEN}\nimport { Cart } from "./cart.js";\ntest("adds", () => { ${CHECK} });`,
        "babel.config.json": `{ "plugins": [${order ? `["onwrite", ${withPrivate(options)}]` : ""}],
          "presets": [["@babel/preset-env", { "targets": { "node": "current" } }]] }`,
      });
      const flags = ["--no-cache", "--coverage", `--coverageProvider=${provider}`, "--coverageReporters=json-summary"];
      const output = await outputOf(node([installed("jest/bin/jest.js"), ...flags], { cwd }));
      return { figures: figures(cwd), sites: output.match(/(?<=site )cart.*/g) };
    }
    let plain;

    test.for(SETUPS.slice(0, 2))("has the same figures: $options", async (setup) => {
      const { figures } = await (plain ??= measure());
      expect(figures.functions.pct).toBeLessThan(100);
      expect(await measure(setup)).toEqual({ figures, sites: ["cart.js:11:6", "cart.js:11:6"] });
    });
  });

  test("tap, traced, still finds full coverage", async () => {
    const cwd = createFrameworkProject(
      {
        "cart.js": CART.replace(/ +(if \(price|this.first).*\n/g, ""),
        "cart.test.js": `import t from "tap";\nimport { Cart } from "./cart.js";\n${CHECK} cart.clear();\nt.pass("adds");`,
        ".taprc": "coverage-report: [json-summary]\nshow-full-coverage: true\n",
      },
      "runners",
    );
    const tap = ["node_modules/tap/dist/esm/run.mjs", "cart.test.js"];
    const summary = () => JSON.parse(readFileSync(path.join(cwd, ".tap/report/coverage-summary.json"), "utf8")).total;
    await succeed(cwd, tap);
    const plain = summary();
    const { code, stdout, stderr } = await runIn(cwd, [
      installed(".bin/onwrite"),
      "run",
      "-w",
      "total",
      "--",
      "node",
      ...tap,
    ]);
    expect(code, stdout + stderr).toBe(0);
    expect(stderr).toContain("3 changes");
    // tap counts the file as a whole as one branch, but not if the file has a source map.
    const { total, covered } = plain.branches;
    expect(summary()).toEqual({ ...plain, branches: { ...plain.branches, total: total - 1, covered: covered - 1 } });
  });
});
