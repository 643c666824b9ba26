// Runs packages' own tests plain, then compiled with every write observed, then with reads too, then under each command.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";

const PACKAGES = ["qs", "minimist", "deep-equal"];
const here = (...names) => path.join(import.meta.dirname, ...names);
const preload = ["../../dist/integrations/node/register.js", "./listen.js"].flatMap((file) => [
  "--import",
  new URL(file, import.meta.url).href,
]);

const FLAGS = "-w length -w options.* -w opts -w obj -w key -w value --deep --variables --created --stack --summary";
const under = (words) => [here("../../dist/cli/main.js"), ...words.split(" "), "--", process.execPath];

for (const name of PACKAGES) {
  const cwd = here("node_modules", name);
  const run = (flags, options = { properties: ["*", "#*"] }) => {
    const { stdout, stderr, output } = spawnSync(
      process.execPath,
      [...flags, here("node_modules/tape/bin/tape"), "test/*.js"],
      {
        cwd,
        encoding: "utf8",
        stdio: ["ignore", "pipe", "pipe", "pipe"],
        maxBuffer: 2 ** 28,
        timeout: 600_000,
        env: { ...process.env, ONWRITE_OPTIONS: JSON.stringify(options) },
      },
    );
    const count = (verdict) => stdout.match(new RegExp(`^${verdict} \\d+`, "gm"))?.length ?? 0;
    return {
      passed: count("ok"),
      failed: count("not ok"),
      isComplete: /^# tests \d+/m.test(stdout),
      records: Number(output[3] || /([\d,]+) (changes|places?)\b/.exec(stderr)?.[1].replaceAll(",", "")),
      findings: /^onwrite: (\w+) findings?/m.exec(stderr)?.[1],
      stderr,
    };
  };
  const plain = run([]);
  const { version } = JSON.parse(readFileSync(path.join(cwd, "package.json"), "utf8"));
  console.log(`${name} ${version}: plain ${plain.passed} passed, ${plain.failed} failed`);
  const runs = {
    compiled: run(preload),
    "with reads": run(preload, { reads: true }),
    run: run(under(`run ${FLAGS}`)),
    why: run(under("why key")),
    audit: run(under("audit")),
  };
  for (const [label, { passed, failed, records, findings, isComplete, stderr }] of Object.entries(runs)) {
    console.log(
      `  ${label}: ${passed} passed, ${failed} failed; ${findings ? `${findings} findings` : `${records} records`}`,
    );
    if (isComplete && (records || findings) && passed === plain.passed && failed === plain.failed) continue;
    console.error(stderr.slice(0, 3000));
    process.exitCode = 1;
  }
}
