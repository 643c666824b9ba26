// test/hosts/engines.test.js runs the same program in the real engines.
import { expect, test } from "vitest";
import { compile } from "../support/babel.js";
import { CART, HEARD, LISTENERS } from "../support/engine-sample.js";
import { node, outputOf } from "../support/process.js";
import { scratchFolder, writeFiles } from "../support/scratch.js";

const cwd = writeFiles(scratchFolder(), {
  "cart.js": compile(CART, { reads: true }).code,
  "listeners.js": compile(LISTENERS, { reads: true }).code,
  "main.js": `for (const name of process.argv.slice(2)) delete globalThis[name];
    const { main } = await import("./listeners.js");
    console.log(JSON.stringify(await main()));`,
});

test.each([[[]], [["FinalizationRegistry"]], [["FinalizationRegistry", "WeakRef"]]])(
  "the runtime, /reactive and /react work in an engine that lacks %j",
  async (missing) => expect(JSON.parse(await outputOf(node(["main.js", ...missing], { cwd })))).toEqual(HEARD),
);
