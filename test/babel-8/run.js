// Babel 8 needs a later Node, and so does every program that these tests start.
import { spawnSync } from "node:child_process";
import path from "node:path";
import { installNode, nodeBinary } from "../support/nodes.js";

const TESTS = "test/fixtures test/plugin bundlers.test babel-routes register.test cli.test cli-run".split(" ");

installNode(24);
const node = nodeBinary(24);
const command = ["node_modules/vitest/vitest.mjs", "run", "--project", "unit", "--project", "hosts", ...TESTS];
const { status } = spawnSync(node, command, {
  cwd: path.resolve(import.meta.dirname, "../.."),
  env: {
    ...process.env,
    BABEL_FOLDER: "test/babel-8",
    PATH: `${path.dirname(node)}${path.delimiter}${process.env.PATH}`,
  },
  stdio: "inherit",
});
process.exitCode = status ?? 1;
