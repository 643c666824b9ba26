import { describe, expect, test } from "vitest";
import { moduleKind, onError, onValue } from "../../../dist/integrations/node/hook-api.js";
import { trackReinventedRequire } from "../../../dist/integrations/node/hooks/reinvented-require.js";
import { hasReinventedRequire, isAtLeast } from "../../../dist/integrations/node/node-internals.js";
import { isIsolated, inIsolation } from "../../../dist/integrations/node/isolation.js";

const fail = (message) => {
  throw new Error(message);
};

describe("one hook for both of Node's APIs", () => {
  const recover = (error) => `recovered from ${error.message}`;

  test("gives a plain value for a plain value, and a promise for a promise", async () => {
    expect(onValue(1, (n) => n + 1)).toBe(2);
    await expect(onValue(Promise.resolve(1), (n) => n + 1)).resolves.toBe(2);
    expect(onError(() => fail("next"), recover)).toBe("recovered from next");
    await expect(onError(async () => fail("next"), recover)).resolves.toBe("recovered from next");
  });

  test("does not recover from an error in the use of a value", async () => {
    const use = () => fail("ours");
    expect(() => onError(() => 1, recover, use)).toThrow("ours");
    await expect(onError(async () => 1, recover, use)).rejects.toThrow("ours");
  });
});

test.for([
  ["module-typescript", "module"],
  ["commonjs", "commonjs"],
  ["typescript", undefined],
  ["json", undefined],
  [null, undefined],
])("the format %s is of the kind %s", ([format, kind]) => expect(moduleKind(format)).toBe(kind));

test.for([
  ["20.19.0", false],
  ["22.9.9", false],
  ["22.22.2", false],
  ["22.22.3", true],
  ["23.11.0", false],
  ["24.11.0", false],
  ["24.100.0", true],
  ["25.0.0", false],
  ["26.0.0-nightly.1", true],
])("Node %s has a fix that each major version got in a release of its own: %s", ([version, hasFix]) => {
  expect(isAtLeast(["22.22.3", "24.11.1", "25.1.0"], version)).toBe(hasFix);
});

test("the hooks stay paused until the outermost work ends, even by throwing", () => {
  const work = () => {
    inIsolation(() => {});
    fail(`paused: ${isIsolated()}`);
  };
  expect(() => inIsolation(work)).toThrow("paused: true");
  expect(isIsolated()).toBe(false);
});

describe("the re-invented require", () => {
  const [PARENT, CHILD] = ["file:///parent.cjs", "file:///child.cjs"];
  const WITHOUT_SOURCE = { format: "commonjs" };

  function askForChild(code, { specifier = CHILD, parent = { format: "commonjs", source: code } } = {}) {
    const tracker = trackReinventedRequire();
    tracker.onLoaded(PARENT, parent, () => code);
    tracker.onResolved(specifier, PARENT, CHILD);
    return tracker;
  }

  test("runs what a CommonJS file with a source asks for by URL, and what that file asks for", () => {
    const tracker = askForChild('import("./other.js");');
    expect(tracker.willRun(CHILD, WITHOUT_SOURCE)).toBe(true);
    expect(tracker.mayRunUnseen(CHILD, WITHOUT_SOURCE)).toBe(false);
    tracker.onLoaded(CHILD, WITHOUT_SOURCE, () => "");
    tracker.onResolved("file:///third.cjs", CHILD, "file:///third.cjs");
    expect(tracker.willRun("file:///third.cjs", WITHOUT_SOURCE)).toBe(true);
  });

  test.for([
    ["a relative import()", { specifier: "./child.cjs" }],
    ["an ES module", { parent: { format: "module", source: "" } }],
    ["CommonJS with no source", { parent: WITHOUT_SOURCE }],
    ["CommonJS that is read again", { parent: { format: "commonjs", source: "", shouldBeReloadedByCJSLoader: true } }],
  ])("does not run what is asked for by %s", ([, options]) => {
    expect(askForChild("", options).willRun(CHILD, WITHOUT_SOURCE)).toBe(false);
  });

  test.for(["import(name)", 'import("file:///child.cjs")'])("cannot be told from %s", (code) => {
    const tracker = askForChild(code);
    expect(tracker.willRun(CHILD, WITHOUT_SOURCE)).toBe(false);
    expect(tracker.mayRunUnseen(CHILD, WITHOUT_SOURCE)).toBe(hasReinventedRequire);
    expect(tracker.willRun(CHILD, { format: "commonjs", source: "" })).toBe(true);
  });
});
