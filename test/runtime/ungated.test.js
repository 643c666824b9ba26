// onwrite-ignore-file
// While coverage is on, compiled code calls `toKey`, `before` and `emit` without testing the gate.
import { before, emit, listening, toKey } from "babel-plugin-onwrite/internal";
import { expect, test, vi } from "vitest";
import { node, outputOf } from "../support/process.js";
import { heard } from "../support/runtime.js";
import { scratchFolder, writeFiles } from "../support/scratch.js";

test("while nobody listens, toKey and before neither convert the key nor keep the target", () => {
  const target = {};
  const key = { toString: vi.fn(() => "x") };
  expect(listening).toBe(0);
  expect(toKey(target, key)).toBe(key);
  expect(before(target, key, "a.js:1:1", "set", 1)).toBeUndefined();
  expect(key.toString).not.toHaveBeenCalled();
  expect(globalThis[Symbol.for("babel-plugin-onwrite")]().unheard).toBeUndefined();
});

test("once somebody listens, the same calls convert the key once and report the write", () => {
  const target = { x: 0 };
  const records = heard(target, { key: "x" });
  const key = { toString: vi.fn(() => "x") };
  const converted = toKey(target, key);
  emit(before(target, converted, "a.js:1:1", "set", 1), (target[converted] = 1));
  expect(records).toEqual([["update", "x", 0, 1]]);
  expect(key.toString).toHaveBeenCalledOnce();
});

test("they are safe in an import cycle, before the runtime has run", async () => {
  const cwd = writeFiles(scratchFolder(), {
    "main.js": 'export * from "./early.js";\nexport * from "./late.js";',
    "early.js": 'import { fill } from "./main.js";\nconsole.log(JSON.stringify(fill({}, ["x"])));',
    "late.js": `import { before, emit, listening, toKey } from "babel-plugin-onwrite/internal";
      export function fill(o, key) {
        emit(before(o, (key = toKey(o, key)), "late.js:1:1", "set", 1), (o[key] = 1));
        return [typeof listening, o];
      }`,
  });
  expect(JSON.parse(await outputOf(node(["main.js"], { cwd })))).toEqual(["undefined", { x: 1 }]);
});
