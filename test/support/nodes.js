// The Nodes and the Bun that the host tests run. All but the first Node are conda-forge's builds, or those that the environment names.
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

export const BUN = path.resolve(process.env.BUN || path.join(root, "node_modules/.bun/bin/bun"));

/** Installs a conda-forge package, so that `binary` exists, unless the environment's `variable` names another. */
function install(name, binary, variable) {
  if (existsSync(binary)) return;
  if (process.env[variable]) throw new Error(`${variable} names ${binary}, which does not exist.`);

  const source = ["--override-channels", "--channel", "conda-forge", name];
  const command = ["create", "--yes", "--quiet", "--prefix", path.resolve(binary, "../.."), ...source];
  const { error, status } = spawnSync("micromamba", command, { stdio: "inherit" });
  if (status === 0) return;
  const cause = error?.code === "ENOENT" ? "is not on PATH" : "could not install it";
  throw new Error(`These tests need ${name}, and micromamba ${cause}. You can set ${variable} to its path.`);
}

export const installNode = (version) => install(`nodejs=${VERSIONS[version]}`, NODES[version], variableOf(version));

/** Vitest's global setup. */
export function setup() {
  Object.keys(VERSIONS).forEach(installNode);
  install("bun=1.3", BUN, "BUN");
}
