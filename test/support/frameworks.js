// Projects that use the frameworks and tools of test/frameworks. They run on Node 24.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { expect } from "vitest";
import { root } from "./babel.js";
import { runNode } from "./hosts.js";
import { createProject, link } from "./project.js";

/** `folder` names the package below test/ whose dependencies the project gets. */
export function createFrameworkProject(files, folder = "frameworks") {
  const packages = path.join(root, "test", folder, "node_modules");
  const cwd = createProject(files);
  for (const name of readdirSync(packages)) if (!name.startsWith(".")) link(path.join(packages, name), cwd, name);
  return cwd;
}

export const runIn = (cwd, args, env) =>
  runNode(24, cwd, args, { ASTRO_TELEMETRY_DISABLED: "1", NUXT_TELEMETRY_DISABLED: "1", ...env });

/** Runs a step that has to succeed with no warning from our build step. Returns all that it printed. */
export async function succeed(cwd, args, env) {
  const { code, stdout, stderr } = await runIn(cwd, args, env);
  expect(code, stdout + stderr).toBe(0);
  expect(stdout + stderr).not.toMatch(/onwrite: (?!no compiled code)|\[plugin onwrite/);
  return stdout + stderr;
}

/** The scripts below a folder, as `{ name: text }`. */
export function scriptsIn(...folder) {
  const names = readdirSync(path.join(...folder), { recursive: true }).filter((name) => /\.m?js$/.test(name));
  return Object.fromEntries(names.map((name) => [name, readFileSync(path.join(...folder, name), "utf8")]));
}

/** The sites that compiled code holds. */
export const sitesWrittenIn = (scripts) =>
  [
    ...new Set(
      Object.values(scripts).flatMap((code) => code.match(/(?<=["'`])[\w/.+-]+\.\w+:\d+:\d+(?=["'`])/g) ?? []),
    ),
  ].sort();

/** Our place in a list of plugins, and our options. */
export const SETUPS = [
  { order: "first", options: {} },
  { order: "first", options: { reads: true } },
  { order: "last", options: { reads: true } },
];

/** The text of a list that holds `others`, and `ours` where `order` says. With no `order`, it holds only `others`. */
export const listWith = (ours, others, order) =>
  `[${order === "first" ? `${ours}, ` : ""}${others}${order === "last" ? `, ${ours}` : ""}]`;

/** A snippet of docs/frameworks.md or docs/build-tools.md, by the file name in its first line. */
export function recipe(name) {
  const pages = ["frameworks", "build-tools"].map((page) => readFileSync(path.join(root, `docs/${page}.md`), "utf8"));
  return pages.join("").split(`// ${name}\n`)[1].split("```")[0];
}
