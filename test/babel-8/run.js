// Babel 8 needs a later Node, and so does every program that these tests start.
import { spawnSync } from "node:child_process";
import { root } from "../support/babel.js";
import { installNode, NODES, pathFor } from "../support/nodes.js";

const TESTS = "test/plugin bundlers.test babel-routes register.test cli.test cli-run isolation.test".split(" ");

installNode(24);
const command = ["node_modules/vitest/vitest.mjs", "run", "--project", "unit", "--project", "hosts", ...TESTS];
const env = { ...process.env, BABEL_FOLDER: "test/babel-8", PATH: pathFor(24) };
const { status } = spawnSync(NODES[24], command, { cwd: root, env, stdio: "inherit" });
process.exitCode = status ?? 1;
