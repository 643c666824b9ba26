// The runtime beside fake timers, frozen built-ins and compiled libraries.
import path from "node:path";
import { describe, expect, test } from "vitest";
import { root } from "../support/babel.js";
import { compareTraced } from "../support/hosts.js";
import { node, outputOf } from "../support/process.js";
import { createProject, installed, link } from "../support/project.js";

const REGISTER = ["--import", "babel-plugin-onwrite/register"];

describe.concurrent("the runtime", () => {
  test("lets an effect ask a module for an export that is not yet initialised", async () => {
    const cwd = createProject({
      "app.js": `import { effect } from "babel-plugin-onwrite/reactive";
        import * as self from "./app.js";
        const alias = self;
        effect(() => console.log("late" in alias));
        export let late;`,
    });
    const env = { ONWRITE_OPTIONS: '{ "reads": true }' };
    expect(await outputOf(node([...REGISTER, "app.js"], { cwd, env }))).toBe("true\n");
  });

  test("works under Jest's fake timers, and after them", async () => {
    const cwd = createProject({
      "package.json": '{ "jest": { "fakeTimers": { "enableGlobally": true } } }',
      "babel.config.json": '{ "plugins": ["onwrite"] }',
      "a.test.js": `const { collect, observe } = require("babel-plugin-onwrite/runtime");
        test("dates and collect", async () => {
          const [date, log] = [new Date(0), []];
          collect(date, (changes) => log.push(changes.length));
          date.setUTCFullYear(2001);
          jest.useRealTimers();
          await null;
          date.setUTCFullYear(2002);
          await null;
          expect(log).toEqual([1, 1]);
        });
        test("a listener throws", async () => {
          jest.useFakeTimers();
          const o = {};
          observe(o, () => { throw new Error("from the listener"); });
          o.x = 1;
          jest.useRealTimers();
          await new Promise((resolve) => setTimeout(resolve, 20));
        });`,
    });
    const { stderr } = await node([installed("jest/bin/jest.js"), "--no-cache", "--verbose"], {
      cwd,
      env: { NO_COLOR: "1" },
    });
    expect(stderr).toMatch(/✓ dates and collect.*✕ a listener throws.*from the listener/s);
  });

  test("hears mutators under --frozen-intrinsics", async () => {
    const cwd = createProject({
      "babel.config.json": '{ "plugins": ["onwrite"] }',
      "app.js": `import { on } from "babel-plugin-onwrite/runtime";
        on("*", ({ type }) => console.log(type));
        [].push(1); new Map().set(1, 1); new Date().setTime(1); Object.assign({}, { a: 1 });`,
    });
    await outputOf(node([installed("@babel/cli/bin/babel.js"), "app.js", "--out-file", "out.js"], { cwd }));
    expect(await outputOf(node(["--frozen-intrinsics", "out.js"], { cwd }))).toBe("splice\nadd\nupdate\nadd\n");
  });

  test("hears what compiled lodash does with borrowed mutators", async () => {
    const cwd = createProject({
      "app.cjs": `const _ = require("lodash");
        const list = [1, 2, 3, 4];
        require("babel-plugin-onwrite/runtime").observe(list, ({ oldValue }) => console.log(oldValue.join()));
        _.remove(list, (n) => n === 1);
        _.pull(list, 2);
        _.reverse(list);`,
    });
    link(path.join(root, "node_modules/lodash"), cwd, "lodash");
    const env = { ONWRITE_OPTIONS: '{ "include": "node_modules/lodash" }' };
    expect(await outputOf(node([...REGISTER, "app.cjs"], { cwd, env }))).toBe("1\n2\n3,4\n");
  });

  test("tracing adds no dependency to a Svelte effect", async () => {
    const cwd = createProject({
      "state.svelte.js": `import { flushSync } from "svelte";
        const s = $state({ status: "new" });
        $effect.root(() => { $effect(() => { s.status = "loading"; }); });
        flushSync();
        s.status = "done";
        flushSync();
        console.log(s.status);`,
      "build.js": `import { readFileSync, writeFileSync } from "node:fs";
        import { compileModule } from "svelte/compiler";
        writeFileSync("app.js", compileModule(readFileSync("state.svelte.js", "utf8"), {}).js.code);`,
    });
    await outputOf(node(["build.js"], { cwd }));
    const { stdout, changes } = await compareTraced(20, cwd, ["--conditions=browser", "app.js"], {
      flags: ["-w", "status"],
    });
    expect([stdout, changes.map(({ value }) => value)]).toEqual(["done\n", ["loading", "done"]]);
  });
});
