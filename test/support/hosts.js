// Runs a project in a real tool, without onwrite and with it.
import { readFileSync } from "node:fs";
import path from "node:path";
import { expect } from "vitest";
import { NODES, pathFor } from "./nodes.js";
import { run } from "./process.js";
import { binary } from "./project.js";

/** A write, on one line. */
export const W = "const o = { x: 0 }; o.x = 1;";

/** Prints the site of each write to `x`, for a project that subscribes by itself. */
export const LISTEN =
  'import { on } from "babel-plugin-onwrite/runtime"; on("x", ({ site }) => console.log("site", site));';

export const sitesIn = (output) => [...output.matchAll(/^site (.*)$/gm)].map(([, site]) => site);

export const withoutSites = (output) => output.replace(/^site .*\n/gm, "");

/** Runs Node with these arguments. Every cache is the project's own. */
export const runNode = (version, cwd, args, env) =>
  run(NODES[version], args, {
    cwd,
    env: {
      NODE_EXTRA_CA_CERTS: undefined,
      NO_COLOR: "1",
      PATH: pathFor(version),
      XDG_CACHE_HOME: path.join(cwd, "cache"),
      BABEL_CACHE_PATH: path.join(cwd, "babel-cache.json"),
      ...env,
    },
  });

export const readTrace = (file) =>
  readFileSync(file, "utf8")
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** Runs `node …args` under `onwrite …flags`, where `run` may be left out. The result has the `changes` of its trace, and their `sites`. */
export async function runTraced(version, cwd, flags, args, env) {
  const command = [
    binary(),
    ...(flags[0].startsWith("-") ? ["run"] : []),
    ...flags,
    "--json",
    "trace.json",
    "--",
    NODES[version],
    ...args,
  ];
  const result = await runNode(version, cwd, command, env);
  const changes = readTrace(path.join(cwd, "trace.json"));
  return { ...result, changes, sites: changes.map(({ site }) => site) };
}

/** Test runners print how long they took. */
const steady = (output) => output.replace(/ ?\(?[\d.]+ ?m?s\b\)?|^.*(duration_ms|Start at|Duration).*$/gim, "");

export function expectSameRun(ours, plain) {
  expect(plain.code, plain.stdout + plain.stderr).toBe(0);
  expect(ours.code, ours.stdout + ours.stderr).toBe(0);
  expect(steady(withoutSites(ours.stdout))).toBe(steady(plain.stdout));
}

/** Traces a command, and requires the output and exit code that `reference` has with no onwrite. */
export async function compareTraced(version, cwd, args, { flags = ["-w", "x"], reference = args, env } = {}) {
  const plain = await runNode(version, cwd, reference, env);
  const traced = await runTraced(version, cwd, flags, args, env);
  expectSameRun(traced, plain);
  // This triples the time, so it is for a change to the tracer's visitors.
  if (process.env.ONWRITE_TEST_ALL_COMMANDS) {
    for (const other of [["why", "x"], ["audit"]])
      expectSameRun(await runTraced(version, cwd, other, args, env), plain);
  }
  return traced;
}
