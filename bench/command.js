// What tracing costs, as whole runs of the command.
import assert from "node:assert/strict";
import { execSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { ROUNDS } from "./compare.js";
import { root } from "./tools.js";

const folder = path.join(root, ".scratch/bench/command");
const LIBRARIES = ["lodash", "acorn", "decimal.js"];

const FILES = {
  "package.json": "{}",
  "writes.js": "const o = { n: 0 };\nconst count = Number(process.argv[2]);\nwhile (o.n < count) o.n++;",
  "libraries.js": `const [_, acorn, Decimal] = ${JSON.stringify(LIBRARIES)}.map(require);
    const order = _.merge({}, { balance: 0, discount: 0, pos: 0 });
    order.balance = new Decimal(1).div(3).toNumber();
    order.discount = order.pos = acorn.parse("a + b", { ecmaVersion: 2020 }).end;`,
  "server.js": `const app = require("express")();
    const settings = { retries: 1 };
    app.use((req, res) => (settings.retries++, res.status(418).end()));
    const server = app.listen(0, "127.0.0.1", () =>
      require("node:http").get({ host: "127.0.0.1", port: server.address().port, agent: false }, (response) => {
        response.resume();
        server.close();
      }),
    );`,
  "compiler.js": `const options = { ...require("typescript").getDefaultCompilerOptions() };
    options.target = 99;
    const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
    console.log(JSON.stringify({ seconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: maxRSS / 1000 }));`,
};

const emptyCache = () => rmSync(path.join(folder, "node_modules/.cache"), { recursive: true, force: true });

export function prepare() {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(FILES)) writeFileSync(path.join(folder, name), text);
  for (const name of [...LIBRARIES, "typescript"])
    cpSync(path.join(root, "node_modules", name), path.join(folder, "node_modules", name), { recursive: true });
  // Express comes with the host suite, which a fresh clone has not installed.
  const express = path.join(root, "test/hosts/node_modules/express");
  if (!existsSync(express)) execSync("npm ci --prefix test/hosts", { cwd: root });
  symlinkSync(express, path.join(folder, "node_modules/express"), "junction");
}

function trace(...args) {
  const start = performance.now();
  const command = [path.join(root, "dist/cli/main.js"), "run", "--summary", ...args];
  const { stdout, stderr } = spawnSync(process.execPath, command, { cwd: folder, env: {}, encoding: "utf8" });
  assert.match(stderr, /onwrite: [1-9][\d,]* changes? from/);
  return { milliseconds: performance.now() - start, stdout, stderr };
}

/** The best of several rounds, for each of the times that `measure` gives. */
function best(measure) {
  const rounds = Array.from({ length: ROUNDS }, measure);
  return rounds[0].map((_, index) => Math.min(...rounds.map((round) => round[index])));
}

/** A million writes against one. */
export function flood() {
  const run = (count) => trace("-w", "n", "writes.js", String(count));
  assert.match(run(1e6).stderr, /1,000,000 changes/);
  const [one, million] = best(() => [run(1).milliseconds, run(1e6).milliseconds]);
  return million / one;
}

/** Against a warm run: watching a name that the libraries do not have, and one that acorn has. */
export function anotherName() {
  const run = (name) =>
    trace("-w", name, ...LIBRARIES.flatMap((each) => ["--include", each]), "libraries.js").milliseconds;
  const [, warm, own, shared] = best(() => (emptyCache(), ["balance", "balance", "discount", "pos"].map(run)));
  return [own / warm, shared / warm];
}

export function firstRun() {
  emptyCache();
  return JSON.parse(trace("-w", "target", "--include", "typescript", "compiler.js").stdout);
}

/** The CPU time of `onwrite why` and the program together, in seconds, as the shell's `times` gives it. */
function cpuOfWhy(name) {
  const command = [process.execPath, path.join(root, "dist/cli/main.js"), "why", name, "server.js"];
  const { stdout, stderr } = spawnSync("/bin/sh", ["-c", '"$@"; times', "sh", ...command], {
    cwd: folder,
    env: {},
    encoding: "utf8",
  });
  assert.match(stderr, /was changed in/);
  const times = [...stdout.matchAll(/(\d+)m([\d.]+)s/g)];
  return times.reduce((sum, [, minutes, seconds]) => sum + 60 * minutes + Number(seconds), 0);
}

/** On an Express app: the first `why`, and another question against that question's own second run. */
export function why() {
  const [first, other, again] = best(() => (emptyCache(), ["statusCode", "settings", "settings"].map(cpuOfWhy)));
  return { seconds: first, ratio: other / again };
}
