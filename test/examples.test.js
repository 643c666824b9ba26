import path from "node:path";
import { expect, test } from "vitest";
import { root } from "./support/babel.js";
import { node, outputOf } from "./support/process.js";

test("the demo shows a write before and after, and each change with its site", async () => {
  const output = await outputOf(node(["examples/weather-station/demo.js"], { cwd: root }));
  expect(output).toMatch(/You write:\n {2}this\.temperature = temperature;\n.*_emit\(/s);
  expect(output).toContain("temperature: 20 → 21.5 at examples/weather-station/station.ts:14:5");
  expect(output.match(/\[stats\]/g)).toHaveLength(2);
});

test("the WebSocket server and its clients, a late one too, each edit the object and all end with the same", async () => {
  const main = path.join(root, "examples/websocket-sync/main.ts");
  const output = await outputOf(node(["--import", "babel-plugin-onwrite/register", main], { cwd: root }));
  const latest = Object.fromEntries(
    output
      .trim()
      .split("\n")
      .map((line) => [line.slice(0, 6).trim(), JSON.parse(line.slice(7))]),
  );
  const board = {
    title: "Launched",
    cards: [
      { text: "write docs", done: true },
      { text: "fix bugs", done: false },
    ],
  };
  expect(latest).toEqual({ first: board, second: board, late: board, server: board });
});
