import path from "node:path";
import { expect, test } from "vitest";
import { buildData } from "../../cli/commands/report/build-data.ts";
import { readTrace } from "../../cli/commands/report/read-trace.ts";
import { scratchFolder, writeFiles } from "../support/scratch.js";

const folder = scratchFolder();

const change = (fields) => ({ version: 1, type: "update", object: "A#1", key: "n", site: "a.js:1:1", ...fields });
const line = (fields) => `${JSON.stringify(change(fields))}\n`;
const read = (trace) => readTrace(path.join(writeFiles(folder, { trace }), "trace"), "trace");

test("a trace that is cut anywhere in its last line keeps the lines before it", () => {
  const last = line({ value: { preview: '{a: "}\\"' } }).trimEnd();
  for (let length = 1; length < last.length; length++)
    expect(read(line() + last.slice(0, length))).toEqual({ lines: [change()], isCutOff: true });
});

test("a field from a later release is accepted, and a known one of the wrong type is not", () => {
  expect(read(line({ later: true })).lines).toEqual([change({ later: true })]);
  expect(() => read(line() + line({ time: "noon" }))).toThrow('trace:2: its "time" is missing or of the wrong type');
});

test.for([
  [{ oldValue: "1", value: { preview: "NaN" } }, ['"1"', "NaN"]],
  [{ type: "add", value: 1, born: true }, ["(created)", "1"]],
  [{ type: "delete", oldValue: 1 }, ["1", "(deleted)"]],
  [{ type: "splice", key: 2, oldValue: { preview: "[]" }, value: { preview: "[7]" } }, ["", "inserted [7] at 2"]],
  [{ type: "splice", key: 2, oldValue: { preview: "[7]" }, value: { preview: "[]" } }, ["", "removed [7] at 2"]],
])("the report words a change (%#)", ([fields, expected]) => {
  const { columns, texts } = buildData([change(fields)], folder, "", "");
  expect([texts[columns.from[0]], texts[columns.to[0]]]).toEqual(expected);
});

test("the report sorts by time, and keeps the objects of two processes apart", () => {
  const lines = [change({ pid: 1, time: 30 }), change({ pid: 2, time: 20 }), change({ pid: 1, time: 10 })];
  expect(buildData(lines, folder, "", "")).toMatchObject({
    lanes: ["A#1.n", "A#1.n (2)"],
    lane: [0, 1, 0],
    time: [0, 10, 20],
  });
});
