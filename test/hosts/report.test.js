import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { root } from "../support/babel.js";
import { createProject, onwrite } from "../support/project.js";

/** Written by release 876368f, with --stack. */
const FIRST_RELEASE = readFileSync(path.join(root, "fixtures/traces/876368f.json"), "utf8");

async function report(trace, files) {
  const cwd = createProject({ trace, ...files });
  const result = await onwrite(cwd, ["report", "trace", "--output", "out.html"]);
  const html = result.code ? "" : readFileSync(path.join(cwd, "out.html"), "utf8");
  return { ...result, cwd, data: html && JSON.parse(/id="data">(.*?)<\/script>/s.exec(html)[1]) };
}

const line = (fields) =>
  `${JSON.stringify({ version: 1, type: "update", object: "A#1", key: "n", site: "a.js:1:1", ...fields })}\n`;

describe.concurrent("onwrite report", () => {
  test.for([
    ["as it was written", (text) => text, 3],
    ["with a byte-order mark and CRLF", (text) => `\uFEFF${text.replaceAll("\n", "\r\n")}\r\n`, 3],
    ["as UTF-16", (text) => Buffer.from(`\uFEFF${text}`, "utf16le"), 3],
    ["cut off in mid-line", (text) => text.slice(0, -30), 2],
  ])("opens a trace of the first release %s", async ([, save, count]) => {
    const { data } = await report(save(FIRST_RELEASE));
    expect(data.columns.to.map((text) => data.texts[text])).toEqual(["150", "148", "NaN"].slice(0, count));
    expect([data.time, data.remark.includes("cut off")]).toEqual([undefined, count === 2]);
  });

  test.for([
    [`${line()}{"version":1,\n${line()}`, "trace:2: it is not JSON"],
    [line().replace("}", ",}"), "trace:1: it is not JSON"],
    ["hello", "trace:1: it is not JSON"],
    [`${line()}[]\n`, "trace:2: it is not a line of a trace"],
    [line({ version: 2 }), "trace:1: it has format version 2"],
    [line({ stack: [1] }), 'trace:1: its "stack" is missing or of the wrong type'],
    ["{}\n".repeat(500_001), "more than 500,000 changes, which is too much for one page. Narrow the trace with --when"],
  ])("refuses a bad trace, and keeps the earlier report (%#)", async ([trace, message]) => {
    const earlier = "<!doctype html>\n<!-- onwrite report -->earlier";
    const { code, stderr, cwd } = await report(trace, { "out.html": earlier });
    expect([code, stderr, readFileSync(path.join(cwd, "out.html"), "utf8")]).toEqual([
      1,
      expect.stringContaining(message),
      earlier,
    ]);
  });

  test("overwrites nothing but a report", async () => {
    expect((await report(line(), { "out.html": "<p>mine" })).stderr).toContain("it exists and is not a report");
  });

  test("reads only source files that are in the project", async () => {
    const outside = path.join(createProject({ "secret.js": "secret" }), "secret.js");
    const sites = [
      "a.js:1:1",
      "gone.js:1:1",
      ".env:1:1",
      `${outside}:1:1`,
      `../${path.basename(path.dirname(outside))}/secret.js:1:1`,
    ];
    const { data } = await report(sites.map((site) => line({ site })).join(""), {
      "a.js": "a.n = 1;",
      ".env": "secret",
    });
    expect(data.sources).toEqual([["a.js", [[1, "a.n = 1;"]]]]);
  });
});
