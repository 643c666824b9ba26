import path from "node:path";
import { describe, expect, test } from "vitest";
import { adviceFor } from "../../cli/commands/run/advice.ts";
import { summarise } from "../../cli/commands/run/summary.ts";
import { checkCondition } from "../../cli/tracing/check-condition.ts";
import { failedToStart } from "../../cli/tracing/results.ts";
import { scratchFolder, writeFiles } from "../support/scratch.js";

const root = writeFiles(scratchFolder(), {
  "app.js": "let user;\nuser = 1;\nleaked = 2;\nconst config = load({ tax: 0 });\ncart.balance = 3;",
  "node_modules/http/index.js": "res.status = 200;",
  "node_modules/merge/index.js": "to[key] = from[key];",
  "node_modules/vitest/index.js": "task.status = 1;",
});

function resultsOf({ session, counts = [], ...notes } = {}) {
  const all = { tracedFile: [path.join(root, "app.js")], ...notes };
  return { session: { root, watch: [], ...session }, counts, isIncomplete: false, notes: (kind) => all[kind] ?? [] };
}

describe("advice", () => {
  const untracedFile = ["http", "merge", "vitest"].map((name) => path.join(root, "node_modules", name, "index.js"));

  test.for([
    ["user", {}, "a variable that is assigned at app.js:2", "--variables"],
    ["globalThis.leaked", {}, "A bare global is assigned at app.js:3", "--variables"],
    ["config", {}, "It is a variable at app.js:4", "--deep"],
    ["cart", { changedInside: ["cart"] }, "an object that changed inside", "--deep"],
    ["tax", {}, "It is defined at app.js:4", "--created"],
    ["status", { untracedFile }, "packages assign it, and were not traced: http.", "--include http"],
    ["retries", { untracedFile }, "by a computed key", "--include http --include merge"],
    ["ballance", {}, 'Did you mean "balance"?', undefined],
    ["#secret", { untracedFile }, "no write seen", undefined],
    ["user", { session: { hasVariables: true } }, "no write seen", undefined],
  ])("for %s (%#)", ([watch, facts, reason, flags]) => {
    const advice = adviceFor(watch, resultsOf(facts)).join("\n");
    expect(advice).toContain(reason);
    expect(/Try again with: (.*)/.exec(advice)?.[1]).toBe(flags);
  });
});

describe("the summary", () => {
  const at = (line, count, more) => ({ site: `app.js:${line}:1`, watch: "n", outcome: "shown", count, ...more });

  test("ranks the tests, and the lines in each", async () => {
    const counts = [
      at(2, 1),
      at(2, 2, { test: "pays" }),
      at(5, 1200, { test: "pays" }),
      at(5, 3, { outcome: "filtered" }),
    ];
    expect(await summarise(resultsOf({ counts }))).toBe(`
onwrite: 1,203 changes from 2 lines
  pays
    1,200  app.js:5:1  cart.balance = 3;
        2  app.js:2:1  user = 1;
  outside a test
        1  app.js:2:1  user = 1;
  --when left out 3 changes.
`);
  });

  test("names a hook that was needed and never confirmed, also beside changes and after a failure", async () => {
    const hooks = { hookNeeded: ["one hook", "another"], hookConfirmed: ["another"] };
    const summary = await summarise(resultsOf({ counts: [at(2, 1)], ...hooks }));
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
