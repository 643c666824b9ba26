import { mkdirSync, mkdtempSync, symlinkSync } from "node:fs";
import path from "node:path";
import { inject } from "vitest";
import { node } from "./process.js";
import { writeFiles } from "./scratch.js";

export const installed = (...names) => path.join(inject("project"), "node_modules", ...names);

/** A new package that can import the installed copy of ours, and the tools. */
export const createProject = (files, prefix = "app-") =>
  writeFiles(mkdtempSync(path.join(inject("project"), prefix)), { "package.json": '{ "type": "module" }', ...files });

export const binary = () => installed(".bin/onwrite");

export const onwrite = (cwd, args, options) =>
  node([binary(), ...args], { cwd, env: { XDG_CACHE_HOME: inject("project") }, ...options });

/** Links a package into one project. */
export function link(original, project, name) {
  mkdirSync(path.join(project, "node_modules"), { recursive: true });
  symlinkSync(original, path.join(project, "node_modules", name), "junction");
}
