// The Nodes that the host tests run. The later ones are conda-forge's builds, or those that the environment names.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import path from "node:path";
import { root } from "./babel.js";

/** 22.19 strips types, but still takes the loader's hooks in a thread of their own. */
const VERSIONS = { 22.19: "22.19", 22: "22.22", 24: "24.16" };

const variableOf = (version) => `NODE_${version}`.replace(".", "_");

const folderOf = (version) => path.join(root, "node_modules/.nodes", VERSIONS[version]);

const nodeBinary = (version) => path.resolve(process.env[variableOf(version)] || `${folderOf(version)}/bin/node`);

export const NODES = {
  20: process.execPath,
  ...Object.fromEntries(Object.keys(VERSIONS).map((version) => [version, nodeBinary(version)])),
};

/** A `PATH` on which `node` is this version. */
export const pathFor = (version) => `${path.dirname(NODES[version])}${path.delimiter}${process.env.PATH}`;

export function installNode(version) {
  const variable = variableOf(version);
  if (existsSync(NODES[version])) return;
  if (process.env[variable]) throw new Error(`${variable} names ${NODES[version]}, which does not exist.`);

  const source = ["--override-channels", "--channel", "conda-forge", `nodejs=${VERSIONS[version]}`];
  const command = ["create", "--yes", "--quiet", "--prefix", folderOf(version), ...source];
  const { error, status } = spawnSync("micromamba", command, { stdio: "inherit" });
  if (status === 0) return;
  const cause = error?.code === "ENOENT" ? "is not on PATH" : "could not install it";
  throw new Error(`These tests need Node ${version}, and micromamba ${cause}. You can set ${variable} to its path.`);
}

/** Vitest's global setup. */
export function setup() {
  Object.keys(VERSIONS).forEach(installNode);
}
