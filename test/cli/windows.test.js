// Windows, simulated: its paths, its console, its shell and its refusal to remove an open file.
import { EventEmitter } from "node:events";
import { afterAll, beforeAll, expect, test, vi } from "vitest";

const { platform } = process;
const seen = vi.hoisted(() => ({ console: [], open: new Set() }));

vi.mock("node:path", async (original) => ({ default: (await original()).win32 }));
vi.mock("node:tty", () => ({
  isatty: () => true,
  WriteStream: class extends EventEmitter {
    write = (text) => seen.console.push(text);
  },
}));
vi.mock("node:fs", async (original) => ({
  ...(await original()),
  readFileSync: (file) => ({ "C:\\app\\a.js": "o.x = 1;" })[file],
  openSync: () => (seen.open.add(9), 9),
  readSync: () => 0,
  closeSync: (descriptor) => seen.open.delete(descriptor),
}));

beforeAll(() => void Object.defineProperty(process, "platform", { value: "win32" }));
afterAll(() => void Object.defineProperty(process, "platform", { value: platform }));

test("a console gets text through Node's stream, and not as bytes", async () => {
  const { writeFully } = await import("../../tracer/protocol/terminal.ts");
  writeFully(2, "0 → 1\n");
  expect(seen.console).toEqual(["0 → 1\n"]);
});

test("the spool is closed before its folder is removed", async () => {
  const { startRelay } = await import("../../cli/tracing/relay.ts");
  const stop = startRelay({ folder: "C:\\Temp" });
  expect(seen.open.size).toBe(1);
  stop();
  expect(seen.open.size).toBe(0);
});

test("the summary shows the source of a file that Vite names with forward slashes", async () => {
  const { summarise } = await import("../../cli/commands/run/summary.ts");
  const summary = await summarise({
    session: { root: "C:\\app", watch: ["x"] },
    counts: [{ site: "a.js:1:1", watch: "x", outcome: "shown", count: 1 }],
    notes: (kind) => (kind === "tracedFile" ? ["C:/app/a.js"] : []),
  });
  expect(summary).toContain("a.js:1:1  o.x = 1;");
});

test("an argument with spaces stays one argument through cmd.exe", async () => {
  const spawn = vi.spyOn(process.getBuiltinModule("node:child_process"), "spawn").mockReturnValue(new EventEmitter());
  const listen = vi.spyOn(process, "on").mockReturnValue(process);
  const { spawnProgram } = await import("../../cli/tracing/spawn-program.ts");
  void spawnProgram("npx", ["jest", "-t", "adds an item"], {});
  const [shell, args] = spawn.mock.calls[0];
  [spawn, listen].forEach((spy) => spy.mockRestore());
  // `^` is the escape character of cmd.exe.
  expect([shell, args.at(-1).replaceAll("^", "")]).toEqual(["cmd.exe", expect.stringContaining('"-t" "adds an item"')]);
});
