import { cpSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { build, createServer, preview } from "vite";
import { expect, onTestFinished, test } from "vitest";
import { root } from "../support/babel.js";
import { keepScreenshot, POLL, useChromium } from "../support/browser.js";
import { createProject } from "../support/project.js";
import { COMPONENT_SITES, COMPONENTS } from "../support/sample.js";

const newPage = useChromium();

async function open(folder, mode) {
  const local = { host: "127.0.0.1", port: 0 };
  const config = { root: folder, logLevel: "error", server: local, preview: local };
  process.env.NODE_ENV = mode === "dev" ? "development" : "production";
  if (mode === "build") await build(config);
  const server = mode === "build" ? await preview(config) : await (await createServer(config)).listen();
  const page = await newPage();
  onTestFinished(async () => {
    await page.close();
    await server.close();
    expect(page.errors).toEqual([]);
  });
  await page.goto(server.resolvedUrls.local[0]);
  return page;
}

function edit(file, from, to) {
  writeFileSync(file, readFileSync(file, "utf8").replace(from, to));
}

test.each(["dev", "build"])("TodoMVC, under React Compiler, shows the line behind each render: %s", async (mode) => {
  const folder = createProject({});
  cpSync(path.join(root, "examples/todomvc"), folder, { recursive: true });
  const page = await open(folder, mode);
  const shows = (selector, ...texts) =>
    expect.poll(() => page.locator(selector).allTextContents(), POLL).toEqual(texts);
  const byToggle = "isDone · src/todos.ts:16:5";

  for (const title of ["Buy tea", "Boil water", "Find a cup"]) {
    await page.fill("[name=title]", title);
    await page.press("[name=title]", "Enter");
    await expect.poll(() => page.inputValue("[name=title]"), POLL).toBe("");
  }
  await page.click('[aria-label="Done: Buy tea"]');
  await shows("li .why", byToggle, "", "");
  await shows("output, footer .why, #items > .why", "items · src/todos.ts:34:23", "2 left", byToggle);
  await page.dblclick("text=Boil water");
  await page.fill(".edit", "Boil the water");
  await page.press(".edit", "Enter");
  await shows("li span", "Buy tea", "Boil the water", "Find a cup");
  await page.setViewportSize({ width: 720, height: 470 });
  await keepScreenshot(page, "todomvc");
  await page.click("text=Clear completed");
  await shows("li span", "Boil the water", "Find a cup");
  for (const button of ["Undo", "Undo", "Undo", "Redo"]) await page.click(`text=${button}`);
  await page.click("a:text('active')");
  await shows("li span", "Boil water", "Find a cup");

  if (mode === "dev") {
    const app = await page.evaluate(() => fetch("/src/App.tsx").then((response) => response.text()));
    expect([app.includes("_runBlock("), app.includes(".fill(")]).toEqual([true, false]);
    edit(path.join(folder, "src/App.tsx"), "{list.left} left", "{list.left} of {list.todos.length}");
    await shows("output", "2 of 3");
    // A reload would have lost the history.
    await page.click("text=Undo");
    await shows("output", "3 of 3");
  } else {
    await page.reload();
    await shows("li span", "Boil water", "Find a cup");
  }
});

test("in TodoMVC, a drag is one step, and Escape cancels it and keeps the redo", async () => {
  const folder = createProject({});
  cpSync(path.join(root, "examples/todomvc"), folder, { recursive: true });
  const page = await open(folder, "build");
  const [tea, water, cup] = ["Buy tea", "Boil water", "Find a cup"];
  const shows = (...titles) => expect.poll(() => page.locator("li span").allTextContents(), POLL).toEqual(titles);
  async function dragDown(title, ...rows) {
    await page.hover(`[title="Drag ${title}"]`);
    await page.mouse.down();
    for (const row of rows) await page.hover(`li:nth-child(${row}) .handle`, { force: true });
  }

  for (const title of [tea, water, cup]) {
    await page.fill("[name=title]", title);
    await page.press("[name=title]", "Enter");
    await expect.poll(() => page.inputValue("[name=title]"), POLL).toBe("");
  }
  await dragDown(tea, 2, 3);
  await shows(water, cup, tea);
  await page.setViewportSize({ width: 880, height: 470 });
  await keepScreenshot(page, "todomvc-drag");
  await page.mouse.up();
  await page.click("text=Undo");
  await shows(tea, water, cup);

  await dragDown(water, 3);
  await shows(tea, cup, water);
  await page.keyboard.press("Escape");
  await page.hover("li:nth-child(1) .handle");
  await page.mouse.up();
  await shows(tea, water, cup);
  // A drag that ends where it began is no step either.
  await dragDown(tea, 2, 1);
  await page.mouse.up();
  await page.click("text=Redo");
  await shows(water, cup, tea);
  expect(await page.locator(".dragged").count()).toBe(0);
});

test.each(["dev", "build"])(
  "the cart redraws only what changed, says why, and guards its quantities: %s",
  async (mode) => {
    const folder = createProject({});
    cpSync(path.join(root, "examples/cart"), folder, { recursive: true });
    const page = await open(folder, mode);
    const parts = (...ids) => Promise.all(ids.map((id) => page.locator(`#${id} :is(output, .why)`).allTextContents()));
    const byInput = expect.stringMatching(/^quantity changed at main\.ts:\d+:\d+$/);

    await page.fill("#tea input", "3");
    expect(await parts("tea", "honey", "discount", "total")).toEqual([
      ["€13.50", byInput],
      ["€7.00", "first drawn"],
      ["−€0.00", "first drawn"],
      ["€44.50", byInput],
    ]);
    await page.fill("#discount input", "tea10");
    await page.click("#double");
    expect([await page.inputValue("#tea input"), ...(await parts("total"))]).toEqual([
      "6",
      ["€80.10", "quantity changed at cart.ts:28:46"],
    ]);
    await page.fill("#honey input", "0");
    expect(await page.textContent("#refusal")).toMatch(/a guard refused the change of "quantity" at main\.ts/);
    expect((await parts("honey"))[0][0]).toBe("€14.00");
    await keepScreenshot(page, "cart");
  },
);

test.each(["dev", "build"])("components and an included dependency report their sites: %s", async (mode) => {
  const folder = createProject({
    ...COMPONENTS,
    "node_modules/dependency/package.json": '{ "name": "dependency", "type": "module", "main": "index.js" }',
    "node_modules/dependency/index.js": "export const touch = (o) => { o.touched = true; };",
    "index.html": `<div id="a"></div><div id="b"></div><style>[a=b] { c: d.e }</style>
      <script type="module" src="/src/main.js"></script>
      <script type="module">
        import { store } from "/src/store.js";
        store.inline = true;
      </script>`,
    "src/main.js": `import { observe } from "babel-plugin-onwrite/runtime";
      import { touch } from "dependency";
      import { mount } from "svelte";
      import { createApp } from "vue";
      import Svelte from "./Counter.svelte";
      import Vue from "./Counter.vue";
      import Plain from "./Plain.vue";
      import { store } from "./store.js";
      window.sites = [];
      observe(store, ({ site }) => window.sites.push(site), { deep: true });
      createApp(Vue).mount("#a");
      createApp(Plain).mount("#b");
      mount(Svelte, { target: document.body });
      touch(store);`,
    "vite.config.js": `import { svelte } from "@sveltejs/vite-plugin-svelte";
      import vue from "@vitejs/plugin-vue";
      import onwrite from "babel-plugin-onwrite/vite";
      export default { plugins: [onwrite({ include: ["src", "index.html", /dependency/] }), vue(), svelte({ configFile: false })] };`,
  });
  const page = await open(folder, mode);
  await page.click("#vue");
  await page.click("#svelte");
  const inTemplates = ["src/Counter.vue:2:28", "src/Counter.svelte:11:38"];
  expect(await page.evaluate("sites")).toEqual([
    ...COMPONENT_SITES,
    "node_modules/dependency/index.js:1:31",
    "index.html:5:9",
    ...inTemplates,
  ]);
  if (mode === "build") return;

  edit(path.join(folder, "src/Counter.vue"), "store.log.push(label);", "\nstore.log.push(label, 2);");
  await expect.poll(() => page.evaluate("sites.at(-1)"), POLL).toBe("src/Counter.vue:13:1");
});

test.each([{}, { reads: true }])("the dev server's classic worker and classic script run: %o", async (options) => {
  const write = "const o = { x: 0 }; o.x = 1;";
  const folder = createProject({
    "vite.config.js": `import onwrite from "babel-plugin-onwrite/vite";\nexport default { base: "/app/", plugins: [onwrite(${JSON.stringify(options)})] };`,
    "index.html": '<p></p><script src="/classic.js"></script><script type="module" src="/main.js"></script>',
    "classic.js": `${write} var fromScript = o.x;`,
    "main.js": `new Worker(new URL("./w.js", import.meta.url)).onmessage = ({ data }) => {
      document.querySelector("p").textContent += [fromScript, data].join(" ") + ";";
    };`,
    "w.js": `${write} postMessage(o.x);
import("babel-plugin-onwrite/runtime").then(({ observe }) => {
  const stop = observe(o, ({ site }) => (stop(), clearInterval(timer), postMessage(site)));
  const timer = setInterval(() => o.x++);
});`,
  });
  const page = await open(folder, "dev");
  await expect.poll(() => page.textContent("p"), POLL).toBe("1 1;1 w.js:4:35;");
});
