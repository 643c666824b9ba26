// The later versions of Node that the host tests run: conda-forge's builds, or those that NODE_22 and NODE_24 name.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import path from "node:path";

const VERSIONS = { 22: "22.22", 24: "24.16" };

const folderOf = (major) => path.resolve(import.meta.dirname, "../../node_modules/.nodes", VERSIONS[major]);

export const nodeBinary = (major) => path.resolve(process.env[`NODE_${major}`] || `${folderOf(major)}/bin/node`);

export function installNode(major) {
  const variable = `NODE_${major}`;
  if (existsSync(nodeBinary(major))) return;
  if (process.env[variable]) throw new Error(`${variable} names ${nodeBinary(major)}, which does not exist.`);

  const source = ["--override-channels", "--channel", "conda-forge", `nodejs=${VERSIONS[major]}`];
  const command = ["create", "--yes", "--quiet", "--prefix", folderOf(major), ...source];
  const { error, status } = spawnSync("micromamba", command, { stdio: "inherit" });
  if (status === 0) return;
  const cause = error?.code === "ENOENT" ? "is not on PATH" : "could not install it";
  throw new Error(`These tests need Node ${major}, and micromamba ${cause}. You can set ${variable} to its path.`);
}

/** Vitest's global setup. */
export function setup() {
  Object.keys(VERSIONS).forEach(installNode);
}
