// A sample of the pairings in test/hosts/routes.test.js, which runs them all.
import path from "node:path";
import { expect, test, vi } from "vitest";
import { installBundledRuntime } from "../support/bundled-runtime.js";
import { node } from "../support/process.js";
import { BABEL_ROUTES, compileByBabel, transcriptFor } from "../support/routes.js";
import { scratchFolder, writeFiles } from "../support/scratch.js";

const scratch = installBundledRuntime(scratchFolder());

// With the default options, `createHistory` gets a warning.
vi.spyOn(console, "warn").mockImplementation(() => {});

const SAMPLE = [
  "alone, commonjs, commonjs, components",
  "preset-env for Node, module, commonjs, private",
  "preset-env for IE 11, commonjs, commonjs, reads",
  "preset-env, loose, module, module, reads",
  "preset-env and istanbul, module, commonjs, defaults",
];

test.for(SAMPLE)("the program prints its transcript: %s", async (name) => {
  const route = BABEL_ROUTES.find((route) => Object.values(route).join(", ") === name);
  const cwd = path.join(scratch, String(SAMPLE.indexOf(name)));
  writeFiles(cwd, { ...compileByBabel(route, cwd), "package.json": JSON.stringify({ type: route.output }) });
  const { stdout, stderr } = await node(["main.js"], { cwd });
  expect({ stdout, stderr }).toEqual({ stdout: transcriptFor(route.options), stderr: "" });
});
