// Frameworks that compile the user's code themselves. Each is built without onwrite and with it, with no source maps.
import { describe, expect, test } from "vitest";
import {
  createFrameworkProject,
  listWith,
  recipe,
  runIn,
  scriptsIn,
  SETUPS,
  sitesWrittenIn,
  succeed,
} from "../support/frameworks.js";
import { LISTEN, sitesIn, W, withoutSites } from "../support/hosts.js";
import { outputOf } from "../support/process.js";

const VITE = "node_modules/vite/bin/vite.js";

const viteConfig = (imports, plugins, { order, options } = {}, more = "") => `${imports}
  import onwrite from "babel-plugin-onwrite/vite";
  export default { plugins: ${listWith(`onwrite(${JSON.stringify(options)})`, plugins, order)}, ${more} };`;

/** Runs `build` once without onwrite, and returns the function that gives that result. */
function once(build) {
  let result;
  return () => (result ??= build());
}

describe.concurrent("TanStack Start", () => {
  async function build(setup) {
    const cwd = createFrameworkProject({
      "vite.config.js": viteConfig(
        'import { tanstackStart } from "@tanstack/react-start/plugin/vite"; import react from "@vitejs/plugin-react";',
        "tanstackStart(), react()",
        setup,
      ),
      "src/router.tsx": `import { createRouter } from "@tanstack/react-router";
        import { routeTree } from "./routeTree.gen";
        export const getRouter = () => createRouter({ routeTree });`,
      "src/routes/__root.tsx": `import { createRootRoute, Outlet } from "@tanstack/react-router";
        export const Route = createRootRoute({ component: () => <html><body><Outlet /></body></html> });`,
      "src/routes/index.tsx": `import { createFileRoute } from "@tanstack/react-router";
import { createServerFn } from "@tanstack/react-start";
${LISTEN}
const o = { x: 0 };
const count = createServerFn().validator((n: number) => n).handler(({ data }) => {
  o.x = data + "SERVER ONLY".length;
  return o.x;
});
export const Route = createFileRoute("/")({ loader: () => count({ data: 1 }), component: Home });
function Home() {
  o.x = Route.useLoaderData() + 1;
  return <p>{o.x}</p>;
}`,
      "visit.js": `import server from "./dist/server/server.js";
        console.log(/<p>.*?<\\/p>/.exec(await (await server.fetch(new Request("http://localhost/"))).text())[0]);
        process.exit();`,
    });
    await succeed(cwd, [VITE, "build"]);
    return { client: scriptsIn(cwd, "dist/client"), page: await outputOf(runIn(cwd, ["visit.js"])) };
  }
  const plain = once(build);

  test.for(SETUPS)("keeps a server function on the server: $order, $options", async (setup) => {
    const [before, { client, page }] = [await plain(), await build(setup)];
    for (const scripts of [before.client, client]) expect(Object.values(scripts).join()).not.toContain("SERVER ONLY");
    expect([before.page, withoutSites(page)]).toEqual(["<p>13</p>\n", "<p>13</p>\n"]);
    expect([...new Set(sitesIn(page))]).toEqual(["src/routes/index.tsx:6:3", "src/routes/index.tsx:11:3"]);
    expect(sitesWrittenIn(client)).toEqual(["src/routes/index.tsx:11:3"]);
  });
});

describe.concurrent("React Router", () => {
  async function build(setup) {
    const cwd = createFrameworkProject({
      "package.json": '{ "type": "module", "dependencies": { "isbot": "*", "@react-router/node": "*" } }',
      "vite.config.js": viteConfig('import { reactRouter } from "@react-router/dev/vite";', "reactRouter()", setup),
      "react-router.config.js": 'export default { splitRouteModules: "enforce" };',
      "app/routes.js": 'export default [{ index: true, file: "home.tsx" }];',
      "app/root.tsx": 'import { Outlet } from "react-router";\nexport default () => <Outlet />;',
      "app/home.tsx": `export async function clientLoader() {
  const o = { x: 0 };
  o.x = 1;
  return o;
}
clientLoader.hydrate = true;
export default function Home({ loaderData }: { loaderData: { x: number } }) {
  return <button onClick={() => (loaderData.x = 2)}>{loaderData.x}</button>;
}`,
    });
    await succeed(cwd, ["node_modules/@react-router/dev/bin.cjs", "build"]);
    const scripts = scriptsIn(cwd, "build/client/assets");
    const chunk = (prefix) => Object.entries(scripts).find(([name]) => name.startsWith(prefix))[1];
    return {
      isSplit: chunk("manifest-").includes('"clientLoaderModule":"'),
      inComponent: sitesWrittenIn([chunk("home-main-")]),
      all: sitesWrittenIn(scripts),
    };
  }
  const plain = once(build);

  test.for(SETUPS)("splits a route's loader from its component: $order, $options", async (setup) => {
    expect(await plain()).toEqual({ isSplit: true, inComponent: [], all: [] });
    expect(await build(setup)).toEqual({
      isSplit: true,
      inComponent: ["app/home.tsx:8:34"],
      all: ["app/home.tsx:3:3", "app/home.tsx:6:1", "app/home.tsx:8:34"],
    });
  });
});

describe.concurrent("SvelteKit", () => {
  async function build(config) {
    const cwd = createFrameworkProject({
      "vite.config.js": config,
      "src/app.html": "<html><head>%sveltekit.head%</head><body><div>%sveltekit.body%</div></body></html>",
      "src/lib/counter.svelte.ts": `${LISTEN}
interface Gone {}
export const o: { x: number } = $state({ x: 0 });
export function bump(by: number): void {
  o.x += by;
}`,
      "src/routes/+page.ts": "export const prerender = true;",
      "src/routes/+page.svelte": `<script lang="ts">
  import { bump, o } from "../lib/counter.svelte.ts";
  bump(2);
  o.x *= 3;
</script>

<p>{o.x}</p>
<button onclick={() => o.x--}>less</button>
<input bind:value={o.x} />`,
      "page.js":
        'console.log(/<p>.*?<\\/p>/.exec(process.getBuiltinModule("fs").readFileSync(".svelte-kit/output/prerendered/pages/index.html"))[0]);',
    });
    const log = await succeed(cwd, [VITE, "build"]);
    const client = sitesWrittenIn(scriptsIn(cwd, ".svelte-kit/output/client"));
    return { page: await succeed(cwd, ["page.js"]), heard: sitesIn(log), client };
  }
  const config = (setup) => viteConfig('import { sveltekit } from "@sveltejs/kit/vite";', "sveltekit()", setup);
  const plain = once(() => build(config()));

  test.for([
    ["the docs' recipe", () => recipe("vite.config.js, for SvelteKit")],
    ["first, with reads", () => config({ order: "first", options: { reads: true } })],
  ])("has sites in a default build: %s", async ([, ours]) => {
    const [counter, page] = ["src/lib/counter.svelte.ts", "src/routes/+page.svelte"];
    expect(await build(ours())).toEqual({
      page: (await plain()).page,
      heard: [`${counter}:5:3`, `${page}:4:3`],
      client: [`${counter}:5:3`, `${page}:4:3`, `${page}:8:24`, `${page}:9:20`],
    });
  });
});

describe.concurrent("Astro", () => {
  async function build(config) {
    const cwd = createFrameworkProject({
      "astro.config.js": config,
      "src/pages/index.astro": `---
${LISTEN}
interface Gone {}
${W}
---
<p>{o.x}</p>
<script>
  ${W}
  console.log(o);
</script>`,
      "page.js": `const fs = process.getBuiltinModule("fs");
        const files = fs.globSync("dist/**/*.{html,js}").map((name) => fs.readFileSync(name, "utf8")).join();
        console.log(JSON.stringify([/<p>.*?<\\/p>/.exec(files)[0], [...new Set(files.match(/src\\/pages[^"'\`]*:\\d+/g))]]));`,
    });
    const log = await succeed(cwd, ["node_modules/astro/bin/astro.mjs", "build"]);
    const [page, client] = JSON.parse(await succeed(cwd, ["page.js"]));
    return { page, client, heard: log.match(/(?<=site ).*/g) };
  }
  const plain = once(() => build("export default {};"));

  test.for(["", "{ reads: true }"])("hears the frontmatter and a script: onwrite(%s)", async (options) => {
    expect(await build(recipe("astro.config.js").replace("onwrite()", `onwrite(${options})`))).toEqual({
      page: (await plain()).page,
      heard: ["src/pages/index.astro:4:21"],
      client: ["src/pages/index.astro:8:23"],
    });
  });
});

describe.concurrent("Nuxt", () => {
  async function build(config) {
    const cwd = createFrameworkProject({
      "nuxt.config.js": config,
      "server/api/count.ts": `${LISTEN}\nexport default defineEventHandler(() => {\n  ${W}\n  return o.x;\n});`,
      "app/app.vue": `<script setup lang="ts">
interface Gone {}
const { data } = await useFetch("/api/count");
const o = { x: 0 };
o.x = data.value + 1;
</script>
<template><p @click="o.x++">{{ o.x }}</p></template>`,
      "visit.js": `import { createServer } from "node:http";
        import { handler, listener } from "./.output/server/index.mjs";
        const server = createServer(handler ?? listener).listen(0, "127.0.0.1", async () => {
          console.log(/<p>.*?<\\/p>/.exec(await (await fetch("http://127.0.0.1:" + server.address().port)).text())[0]);
          process.exit();
        });`,
    });
    await succeed(cwd, ["node_modules/nuxt/bin/nuxt.mjs", "build"], { NITRO_PRESET: "node-listener" });
    return { page: await outputOf(runIn(cwd, ["visit.js"])), client: sitesWrittenIn(scriptsIn(cwd, ".output/public")) };
  }

  test("hears the app and the server's routes, with reads", async () => {
    const config = recipe("nuxt.config.js").replaceAll("onwrite()", "onwrite({ reads: true })");
    const [plain, { page, client }] = await Promise.all([build("export default {};"), build(config)]);
    expect([plain.page, withoutSites(page)]).toEqual(["<p>2</p>\n", "<p>2</p>\n"]);
    expect(sitesIn(page)).toEqual(["server/api/count.ts:3:23", "app.vue:5:1"]);
    expect(client).toEqual(["app.vue:5:1", "app.vue:7:22"]);
  });
});

describe.concurrent("Angular under Analog's Vite plugin", () => {
  async function build(setup) {
    const cwd = createFrameworkProject({
      "vite.config.js": viteConfig(
        'import angular from "@analogjs/vite-plugin-angular";',
        'angular({ tsconfig: "tsconfig.json" })',
        setup,
        'build: { lib: { entry: "src/main.ts", formats: ["es"], fileName: "main" } }',
      ),
      "tsconfig.json": JSON.stringify({
        compilerOptions: { target: "es2022", module: "preserve", experimentalDecorators: true, skipLibCheck: true },
        files: ["src/main.ts"],
      }),
      "src/main.ts": `import { Component } from "@angular/core";
${LISTEN}
@Component({ selector: "app-counter", template: "<p>{{ x }}</p>" })
export class Counter {
  x: number = 0;
  bump(): void {
    this.x++;
  }
}
const counter = new Counter();
counter.bump();
console.log(counter.x, "ɵcmp" in Counter);`,
    });
    await succeed(cwd, [VITE, "build"]);
    return outputOf(runIn(cwd, ["dist/main.js"]));
  }
  const plain = once(build);

  test.for(SETUPS.filter(({ options }) => options.reads))("is heard: $order, $options", async (setup) => {
    expect([await plain(), await build(setup)]).toEqual(["1 true\n", "site src/main.ts:7:5\n1 true\n"]);
  });
});
