import { expect, test } from "vitest";
import { Counter, readCounts } from "../../tracer/protocol/counts.ts";
import { scratchFolder } from "../support/scratch.js";

const keyAt = (line) => ({ site: `a.js:${line}:1`, watch: "n", outcome: "shown" });

const [calm, burst] = [{ folder: scratchFolder() }, { folder: scratchFolder() }];

test("each count is on disk at once", () => {
  const counter = new Counter(calm);
  const expected = Array.from({ length: 40 }, (_, line) => ({ ...keyAt(line), count: 2 }));
  for (let index = 0; index < 80; index++) counter.add(keyAt(index % 40), 1);
  expect(readCounts(calm)).toEqual({ counts: expected, isIncomplete: false });
});

test("in a burst the counts wait, and say so until they are saved", () => {
  const counter = new Counter(burst);
  for (let index = 0; index < 5000; index++) counter.add(keyAt(1), 1);
  expect(readCounts(burst).isIncomplete).toBe(true);
  counter.save();
  expect(readCounts(burst)).toEqual({ counts: [{ ...keyAt(1), count: 5000 }], isIncomplete: false });
});
