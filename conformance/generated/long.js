// npm run conformance:generated -- [minutes] [seed]
import fc from "fast-check";
import { checkLaws, MAX_SET_ASIDE, PIPELINES } from "./laws.js";
import { programs } from "./programs.js";

const [minutes = 10, firstSeed = 1] = process.argv.slice(2).map(Number);
const deadline = Date.now() + minutes * 60_000;
const totals = Object.fromEntries(Object.keys(PIPELINES).map((name) => [name, { checked: 0, unfair: 0, records: 0 }]));

for (let seed = firstSeed; Date.now() < deadline; seed++) {
  for (const [pipeline, total] of Object.entries(totals)) {
    const property = fc.asyncProperty(programs, async (source) => {
      const records = await checkLaws(source, pipeline);
      total[records === undefined ? "unfair" : "checked"]++;
      total.records += records ?? 0;
    });
    const { failed, counterexample, errorInstance } = await fc.check(property, {
      seed,
      numRuns: pipeline === "alone" ? 200 : 50,
    });
    if (failed) {
      console.error(`Seed ${seed}, ${pipeline}:\n${counterexample[0]}\n${errorInstance.message}`);
      process.exit(1);
    }
  }
}
console.table(totals);
for (const [pipeline, { checked, unfair }] of Object.entries(totals)) {
  if (unfair / (checked + unfair) <= MAX_SET_ASIDE[pipeline]) continue;
  console.error(`${pipeline}: too many programs were set aside.`);
  process.exitCode = 1;
}
