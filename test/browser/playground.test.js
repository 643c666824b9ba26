import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { buildSync } from "esbuild";
import { build, createServer, preview } from "vite";
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test } from "vitest";
import { root } from "../support/babel.js";
import { keepScreenshot, POLL, useChromium } from "../support/browser.js";
import { scratchFolder } from "../support/scratch.js";

const newPage = useChromium();
const scratch = scratchFolder();

test("the installed plugin bundles for a page with no alias, and works under @babel/standalone", async () => {
  const stdin = { contents: 'export { default } from "babel-plugin-onwrite";', resolveDir: inject("project") };
  const [bundle] = buildSync({ stdin, bundle: true, globalName: "onwrite", write: false }).outputFiles;
  const page = await newPage();
  await page.addScriptTag({ path: createRequire(import.meta.url).resolve("@babel/standalone/babel.min.js") });
  await page.addScriptTag({ content: bundle.text });
  const code = await page.evaluate(`Babel.transform("let n: number;\\ncart.total = 1;", {
    filename: "src/cart.ts", plugins: [onwrite.default], presets: ["typescript"] }).code`);
  expect(code).toContain('_before(_target, "total", "src/cart.ts:2:1"');
  expect(code).toContain('from "babel-plugin-onwrite/internal"');
  await page.close();
});

const local = { host: "127.0.0.1", port: 0 };
const config = {
  root: path.join(root, "examples/playground"),
  cacheDir: path.join(scratch, "node_modules/.vite"),
  logLevel: "error",
  server: local,
  preview: local,
  build: { outDir: path.join(scratch, "dist") },
};

async function open(server, options) {
  const [url] = server.resolvedUrls.local;
  const page = await newPage({ viewport: { width: 1280, height: 800 }, ...options });
  const elsewhere = [];
  page.on("request", (request) => request.url().startsWith(url) || elsewhere.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect([page.errors, elsewhere]).toEqual([[], []]);
  });
  await page.goto(url);
  const texts = (selector) => expect.poll(() => page.locator(selector).allTextContents(), POLL);
  await texts("#run .print").toEqual(["24 °C", "Rain ahead", "22.5 °C", "Sun ahead"]);
  return { page, texts, type: (code) => page.getByLabel("Your program").fill(code) };
}

test("the dev server runs the weather station", async () => {
  const server = await (await createServer(config)).listen();
  onTestFinished(() => server.close());
  await (await open(server)).texts("#run .change").toHaveLength(4);
});

describe("the built playground", () => {
  let server;
  beforeAll(async () => {
    process.env.NODE_ENV = "production";
    await build(config);
    server = await preview(config);
  }, 120_000);
  afterAll(() => server?.close());

  test("marks a chosen write in all three stages, by keyboard too", async () => {
    const { page, texts } = await open(server);
    await keepScreenshot(page, "playground");
    await texts("#transform .left-alone").toEqual(
      Array(2).fill("left alone: a field's initial value is a definition, not a write"),
    );
    await page.locator("#transform [aria-current]").focus();
    for (const key of ["Tab", "Tab", "Enter"]) await page.keyboard.press(key);
    await texts("#transform [aria-current]").toEqual([
      "station.temperature -= 1.5line 23 · AssignmentExpressioninstrumented",
    ]);
    await texts("#source .marked").toEqual(["station.temperature -= 1.5;"]);
    await texts("#parse [aria-current]").toEqual(["expression: AssignmentExpression -="]);
    await texts("#generate .marked").toEqual([expect.stringContaining('"main.js:23:1"')]);
  });

  test("lists each change before what its listeners print, and marks the line of a chosen one", async () => {
    const { page, texts } = await open(server, { colorScheme: "dark" });
    await texts("#run li:nth-child(-n+2)").toEqual(["update temperature: 20 → 24line 9", "24 °C"]);
    await page.getByRole("button", { name: "1004 → 1016" }).click();
    await texts("#source .marked").toEqual(["    this.pressure = pressure;"]);
    await keepScreenshot(page, "playground-dark");
  });

  test("runs each sample", async () => {
    const { page, texts } = await open(server);
    const moved = '{todo: ["test"], done: ["write"]}';
    for (const [name, printed] of [
      ["Event bus", ["Order 1 is paid", "Order 2 is paid", "Order 1 is shipped"]],
      ["Computed value", ["Total: 3", "Total: 7", "Total: 5"]],
      ["Undo", [moved, '{todo: ["write", "test"], done: []}', moved]],
    ]) {
      await page.getByLabel("Sample").selectOption(name);
      await texts("#run .print, #run .problem").toEqual(printed);
      await texts("#problem").toEqual([""]);
    }
  });

  test("follows the switches", async () => {
    const { page, texts, type } = await open(server);
    await type("const list = [];\nlist.push(1);\nlist.name = 'a';");
    await page.getByLabel("dynamic").uncheck();
    await texts("#transform .left-alone").toEqual(['left alone: calls are dynamic writes, and "dynamic" is off']);
    await page.getByLabel("sites").uncheck();
    await texts("#run .change").toEqual(['add name: undefined → "a"']);
    await type("const Name = ({ user }) => <b>{user.name}</b>;\nconsole.log(Name({ user: { name: 'a' } }).type);");
    await page.getByLabel("components").check();
    await texts("#transform .taken").toContainEqual(expect.stringContaining("tracked as a component"));
    await texts("#run li").toEqual(["b"]);
  });

  test("shows a syntax error at its line, and a missing option at its import", async () => {
    const { page, texts, type } = await open(server);
    await type("const o = {};\no.x = ;\no.y = 1;");
    await texts("#problem").toEqual(["Line 2: Unexpected token"]);
    await texts("#source .faulty").toEqual(["o.x = ;"]);
    await keepScreenshot(page, "playground-error");
    await type('\nimport "babel-plugin-onwrite/reactive";');
    await texts("#problem").toEqual([expect.stringMatching(/^Line 2: .*need the option "reads"/)]);
  });

  test("stops an endless loop, shows an error, and then runs the next program", async () => {
    const { texts, type } = await open(server);
    await type("const o = { n: 0 };\nfor (;;) o.n++;");
    await texts("#run .problem").toEqual([
      "Only the first 500 lines are shown.",
      expect.stringContaining("endless loop"),
    ]);
    await type("await null;\nfor (;;) await null;");
    await texts("#run li").toEqual([expect.stringContaining("endless loop")]);
    await type('setTimeout(() => { throw new Error("late"); });\nconsole.log("again");\nnull.x;');
    await texts("#run li").toEqual(["again", expect.stringContaining("Uncaught TypeError"), "Uncaught Error: late"]);
  });

  test("keeps the user's text as text", async () => {
    const { page, texts, type } = await open(server);
    const markup = "<img src=x onerror=alert(1)>";
    await type(`const o = {};\no["${markup}"] = "${markup}";\nconsole.log("${markup}");\nthrow "${markup}";`);
    await texts("#run li").toEqual(Array(3).fill(expect.stringContaining(markup)));
    await page.locator("#run button").click();
    expect(await page.locator("main img:not(.cm-widgetBuffer)").count()).toBe(0);
  });

  test("fits a narrow screen", async () => {
    const { page } = await open(server, { viewport: { width: 360, height: 740 } });
    await keepScreenshot(page, "playground-narrow");
    expect(await page.evaluate("[document.documentElement.scrollWidth, scrollY]")).toEqual([360, 0]);
  });
});

test("nothing of the playground is in the package", () => {
  const installed = path.join(inject("project"), "node_modules/babel-plugin-onwrite");
  const { dependencies } = JSON.parse(readFileSync(path.join(installed, "package.json"), "utf8"));
  const names = [...readdirSync(installed, { recursive: true }), ...Object.keys(dependencies)];
  expect(names.filter((name) => /playground|codemirror|standalone/.test(name))).toEqual([]);
});
