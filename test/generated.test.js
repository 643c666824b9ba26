import fc from "fast-check";
import { expect, test } from "vitest";
import { checkLaws, MAX_SET_ASIDE } from "../conformance/generated/laws.js";
import { programs } from "../conformance/generated/programs.js";
import { runs } from "./support/long.js";

test.each([
  ["alone", runs(400, 20)],
  ["es5", runs(60)],
  ["minified", runs(60)],
])("generated programs obey both laws: %s", async (pipeline, numRuns) => {
  let records = 0;
  let setAside = 0;
  const property = fc.asyncProperty(programs, async (source) => {
    const count = await checkLaws(source, pipeline);
    if (count === undefined) setAside++;
    else records += count;
  });
  await fc.assert(property, { seed: 20261221, numRuns });
  expect(records).toBeGreaterThan(numRuns);
  expect(setAside / numRuns).toBeLessThanOrEqual(MAX_SET_ASIDE[pipeline]);
});
