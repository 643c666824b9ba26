import path from "node:path";
import { describe, expect, test } from "vitest";
import { adviceFor } from "../../cli/commands/run/advice.ts";
import { summarise } from "../../cli/commands/run/summary.ts";
import { blockPrinter } from "../../cli/tracing/blocks.ts";
import { checkCondition } from "../../cli/tracing/check-condition.ts";
import { failedToStart } from "../../cli/tracing/results.ts";
import { scratchFolder, writeFiles } from "../support/scratch.js";

const root = writeFiles(scratchFolder(), {
  "app.js": "let user;\nuser = 1;\nleaked = 2;\nconst config = load({ tax: 0 });\ncart.balance = 3;",
  "node_modules/merge/index.js": "to[key] = from[key];\ndelete to.old;",
});

function resultsOf({ session, counts = [], ...notes } = {}) {
  const all = { tracedFile: [path.join(root, "app.js")], ...notes };
  return {
    session: { root, watch: [], ...session },
    counts,
    program: ["--", "npm", "test"],
    isIncomplete: false,
    notes: (kind) => all[kind] ?? [],
  };
}

test("the advice is a near spelling, and the same question for why", () => {
  const results = resultsOf({ session: { when: "value < 0" } });
  expect(adviceFor("ballance", results).slice(1)).toEqual([
    '  Did you mean "balance"?',
    expect.stringContaining(": onwrite why ballance --when 'value < 0' -- npm test"),
  ]);
});

describe("the summary", () => {
  const at = (line, count, more) => ({ site: `app.js:${line}:1`, watch: "n", outcome: "shown", count, ...more });

  test("ranks the tests, and the lines in each", () => {
    const counts = [
      at(2, 1),
      at(2, 2, { test: "pays" }),
      at(5, 1200, { test: "pays" }),
      at(5, 3, { outcome: "filtered" }),
    ];
    expect(summarise(resultsOf({ counts }))).toBe(`
onwrite: 1,203 changes from 2 lines
  pays
    1,200  app.js:5:1  cart.balance = 3;
        2  app.js:2:1  user = 1;
  outside a test
        1  app.js:2:1  user = 1;
  --when left out 3 changes.
`);
  });

  test("shows each writer's own text, also for one line of the user's", () => {
    const counts = [1, 2].map((line) =>
      at(0, 1, { site: `node_modules/merge/index.js:${line}:1`, caller: "app.js:4:1" }),
    );
    const summary = summarise(resultsOf({ counts, tracedFile: [path.join(root, "node_modules/merge/index.js")] }));
    expect(summary.match(/(?<=from app.js:4:1 {2}).*/g)).toEqual(["to[key] = from[key];", "delete to.old;"]);
  });

  test("names a hook that was needed and never confirmed, also beside changes and after a failure", () => {
    const hooks = { hookNeeded: ["one hook", "another"], hookConfirmed: ["another"] };
    const summary = summarise(resultsOf({ counts: [at(2, 1)], ...hooks }));
    expect(summary.match(/Could not hook into [^.]*/g)).toEqual(["Could not hook into one hook"]);
    expect([{}, hooks].map((notes) => failedToStart(resultsOf({ tracedFile: [], ...notes }), 1))).toEqual([
      true,
      false,
    ]);
  });
});

test("--when may use the record, globals and its own variables, and nothing else", () => {
  expect(() => checkCondition("value.some((item) => Number.isNaN(item)) && document.hidden")).not.toThrow();
  expect(() => checkCondition("item > 0")).toThrow('uses "item"');
  expect(() => checkCondition("value = 0")).toThrow("assigns");
  expect(() => checkCondition("value <")).toThrow("is not a JavaScript expression");
});

test("a block keeps the end of a long site and of a long test's name, and puts the code below the site", () => {
  const folder = "deep/".repeat(30);
  const results = resultsOf({
    tracedFile: [path.join(writeFiles(root, { [`${folder}a.js`]: "o.n = 1;" }), folder, "a.js")],
  });
  const change = { path: "o.n", to: "1", count: 1, site: `${folder}a.js:1:1`, test: `${"suite ".repeat(30)}title` };
  expect(blockPrinter(results)([change])).toEqual([
    "  o.n  1",
    `  by    …${change.site.slice(-89)}`,
    "          o.n = 1;",
    `  test  "…${change.test.slice(-89)}"`,
  ]);
});
