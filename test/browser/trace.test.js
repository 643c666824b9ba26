// `onwrite run -- vite`: a page's writes reach the terminal.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { root } from "../support/babel.js";
import { freePort, POLL, useChromium } from "../support/browser.js";
import { readTrace } from "../support/hosts.js";
import { start } from "../support/process.js";
import { binary, createProject, installed } from "../support/project.js";

const newPage = useChromium();

/** Serves a project under these flags, or with no onwrite if there are none, and opens its page. */
async function serve(cwd, flags, { vite = "vite", viaNpm = false } = {}) {
  const port = await freePort();
  const server = [installed(vite, "bin/vite.js"), "--host", "127.0.0.1", "--port", String(port)];
  if (viaNpm)
    writeFileSync(
      path.join(cwd, "package.json"),
      JSON.stringify({ type: "module", scripts: { dev: `node ${server.join(" ")}` } }),
    );
  const command = viaNpm ? ["npm", "run", "dev"] : [process.execPath, ...server];
  const args = flags
    ? [binary(), ...(flags[0].startsWith("-") ? ["run"] : []), ...flags, "--json", "trace.json", "--", ...command]
    : server;
  const running = start(args, { cwd, env: { NO_COLOR: "1", XDG_CACHE_HOME: path.join(cwd, "cache") } });
  const page = await newPage();
  onTestFinished(async () => {
    await page.close();
    await running.stop("SIGKILL");
    expect(page.errors).toEqual([]);
  });
  const prints = (text) => expect.poll(() => running.output, POLL).toContain(text);
  await prints("ready in");
  await page.goto(`http://127.0.0.1:${port}`);
  return { page, running, prints, trace: () => readTrace(path.join(cwd, "trace.json")) };
}

const PLAIN = {
  "index.html": '<button>Add</button><script type="module" src="/main.ts"></script>',
  "node_modules/tax/package.json": '{ "name": "tax", "main": "index.js" }',
  "node_modules/tax/index.js": "exports.addTax = (cart) => { cart.total += 1; };",
  "main.ts": `import { addTax } from "tax";
interface Gone {}
const cart = { total: 0 };
function add(): void {
  cart.total += 5;
  addTax(cart);
}
document.querySelector("button")!.onclick = () => add();
Object.assign(window, { flood() { for (let i = 0; i < 2e6; i++) cart.total = -1 - i; }, hot: import.meta.hot });`,
};

test.for(["vite5", "vite7", "vite"])("%s: lines, callers, a dependency, reloads and the summary", async (vite) => {
  const { page, running, prints, trace } = await serve(
    createProject(PLAIN),
    ["-w", "total", "--stack", "--include", "tax"],
    { vite, viaNpm: vite === "vite" },
  );
  await page.click("button");
  await prints("Object#1.total  0 → 5  main.ts:5:3\n    at ");
  await prints("Object#1.total  5 → 6  node_modules/tax/index.js:1:30  from main.ts:6:3\n    at add (main.ts:6:3)");
  await page.reload();
  await page.click("button");
  await expect.poll(() => trace().map(({ value }) => value), POLL).toEqual([5, 6, 5, 6]);
  expect(new Set(trace().map((change) => change.page)).size).toBe(2);
  await running.stop();
  expect(running.output).toMatch(/onwrite: 4 changes from 2 lines\n {2}2 {2}main\.ts:5:3 +cart\.total \+= 5;/);
});

test.for([
  [["why", "cart"], "cart was changed in 2 places."],
  [["audit"], "onwrite: 1 finding."],
])("%j answers for a page", async ([words, heading]) => {
  const main = PLAIN["main.ts"].replace(/^Object\.assign.*/m, "");
  const config =
    'export default { plugins: [{ configureServer: ({ ws }) => void ws.on("test:ping", () => ws.send("test:pong")) }] };';
  const { page, running } = await serve(createProject({ ...PLAIN, "main.ts": main, "vite.config.js": config }), words);
  // `audit` prints nothing before the end. The server answers a ping only after the changes that were sent before it.
  // The page's timers run in order, so ours comes after the one that sends the changes.
  await page.click("button");
  await page.evaluate(`(async () => {
    const hot = (await import("/@vite/client")).createHotContext("/main.ts");
    await new Promise((resolve) => setTimeout(resolve, 50));
    await new Promise((resolve) => (hot.on("test:pong", resolve), hot.send("test:ping")));
  })()`);
  await running.stop();
  expect(running.output).toContain(heading);
  expect(running.output).toMatch(
    /cart\.total {2}5 → 6 .*made at main\.ts:3:14\n.*tax\/index\.js:1:30.*\n {2}from {2}main\.ts:6:3/,
  );
});

test("a hot loop leaves the page alive and is counted, and what a page sends is only data", async () => {
  const cwd = createProject({ ...PLAIN, ".env": "SECRET=1" });
  const { page, running, prints, trace } = await serve(cwd, ["-w", "total"]);
  await page.evaluate("flood()");
  // The page sends its counts, and starts a new budget, from a timer that was set before this one.
  await page.evaluate(() => new Promise((resolve) => setTimeout(resolve, 50)));
  await page.evaluate(() => {
    const entry = {
      site: ".env:1:1",
      path: "\x1b[2Jforged",
      to: "x".repeat(1e6),
      value: "x".repeat(1e6),
      time: "soon",
    };
    for (const data of [null, { items: 1 }, { items: [null, { site: ".env:1:1", entry }] }])
      window.hot.send("onwrite:changes", data);
  });
  await prints("\\u001b[2Jforged");
  await running.stop();
  const end = running.output.slice(-3000);
  expect([end.includes("SECRET"), end.includes("\x1b"), trace().length, trace().at(-1).value.length]).toEqual([
    false,
    false,
    100_001,
    10_000,
  ]);
  expect(end).toMatch(/2,000,001 changes from 2 lines.*1,900,000 changes came too fast/s);
});

test("--when filters in the page, and --break pauses in its DevTools", async () => {
  const { page, prints } = await serve(createProject(PLAIN), [
    "-w",
    "total",
    "--when",
    "value > 5 && !!document.body",
    "--break",
  ]);
  const devtools = await page.context().newCDPSession(page);
  const stacks = [];
  devtools.on("Debugger.paused", ({ callFrames }) => {
    stacks.push(callFrames.map(({ functionName }) => functionName));
    void devtools.send("Debugger.resume");
  });
  await devtools.send("Debugger.enable");
  await page.click("button", { clickCount: 2 });
  await prints("6 → 11");
  expect(stacks).toEqual([expect.arrayContaining(["add"])]);
});

test("React, with the project's own plugin and a hot update", async () => {
  const cwd = createProject({});
  cpSync(path.join(root, "examples/todomvc"), cwd, { recursive: true });
  const { page, trace } = await serve(cwd, ["-w", "isDone"]);
  await page.fill("[name=title]", "tea");
  await page.press("[name=title]", "Enter");
  await page.click("[type=checkbox]");
  await expect.poll(() => page.textContent("li .why"), POLL).toBe("isDone · src/todos.ts:16:5");
  const app = path.join(cwd, "src/App.tsx");
  writeFileSync(
    app,
    readFileSync(app, "utf8").replace("{list.left} left", "<b onClick={() => (list.todos[0].isDone = 0)}>Reopen</b>"),
  );
  await page.click("text=Reopen");
  const writes = () => trace().map(({ value, site }) => `${value} ${site.replace(/(tsx):.*/, "$1")}`);
  await expect.poll(() => writes().slice(-2), POLL).toEqual(["true src/todos.ts:16:5", "0 src/App.tsx"]);
});

test("Vue and Svelte show what they would alone", async () => {
  const cwd = createProject({
    "index.html": '<div id="a"></div><script type="module" src="/main.js"></script>',
    "vite.config.js": `import { svelte } from "@sveltejs/vite-plugin-svelte";
      import vue from "@vitejs/plugin-vue";
      export default { plugins: [vue(), svelte({ configFile: false })] };`,
    "main.js": `import { mount } from "svelte";
      import { createApp } from "vue";
      import A from "./A.vue";
      import B from "./B.svelte";
      createApp(A).mount("#a");
      mount(B, { target: document.body });`,
    "A.vue": `<script setup>
import { reactive, watchEffect } from "vue";
const state = reactive({ slots: ["new"] });
const { slots } = state;
watchEffect(() => { state.slots[0] = "default"; });
const choose = () => { slots[0] = "chosen"; };
</script>
<template><button id="vue" @click="choose">{{ state.slots[0] }}</button></template>`,
    "B.svelte": `<script>
const s = $state({ status: "new" });
$effect(() => { s.status = "loading"; });
</script>
<button id="svelte" onclick={() => { s.status = "done"; }}>{s.status}</button>`,
  });
  async function use({ page }) {
    await page.click("#vue");
    await page.click("#svelte");
    // Both frameworks render before the next frame.
    await page.evaluate(() => new Promise(requestAnimationFrame));
    return page.locator("button").allTextContents();
  }
  const traced = await serve(cwd, ["-w", "status", "-w", "slots"]);
  expect([await use(await serve(cwd)), await use(traced)]).toEqual([
    ["chosen", "done"],
    ["chosen", "done"],
  ]);
  await expect
    .poll(() => traced.trace().map(({ value, site }) => `${value} ${site}`), POLL)
    .toEqual(["default A.vue:5:21", "loading B.svelte:3:17", "chosen A.vue:6:24", "done B.svelte:5:38"]);
});
