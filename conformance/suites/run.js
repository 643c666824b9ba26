// Runs packages' own tests plain, then with their sources and tests compiled and every write observed.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";

const PACKAGES = ["qs", "minimist", "deep-equal"];
const here = (...names) => path.join(import.meta.dirname, ...names);
const preload = ["../../dist/integrations/node/register.js", "./listen.js"].flatMap((file) => [
  "--import",
  new URL(file, import.meta.url).href,
]);

for (const name of PACKAGES) {
  const cwd = here("node_modules", name);
  const run = (flags) => {
    const { stdout, output } = spawnSync(
      process.execPath,
      [...flags, here("node_modules/tape/bin/tape"), "test/*.js"],
      {
        cwd,
        encoding: "utf8",
        stdio: ["ignore", "pipe", "inherit", "pipe"],
        maxBuffer: 2 ** 28,
        env: { ...process.env, ONWRITE_OPTIONS: '{ "properties": ["*", "#*"] }' },
      },
    );
    const count = (verdict) => stdout.match(new RegExp(`^${verdict} \\d+`, "gm"))?.length ?? 0;
    return {
      passed: count("ok"),
      failed: count("not ok"),
      isComplete: /^# tests \d+/m.test(stdout),
      records: Number(output[3]),
    };
  };
  const [plain, compiled] = [run([]), run(preload)];
  const { version } = JSON.parse(readFileSync(path.join(cwd, "package.json"), "utf8"));
  console.log(
    `${name} ${version}: plain ${plain.passed} passed, ${plain.failed} failed; compiled ${compiled.passed} passed, ${compiled.failed} failed; ${compiled.records} records`,
  );
  if (!compiled.isComplete || !compiled.records || compiled.passed !== plain.passed || compiled.failed !== plain.failed)
    process.exitCode = 1;
}
