// Runs one compiled program against the real runtime, and tells the page of each change and each printed line.
import * as internal from "babel-plugin-onwrite/internal";
import * as internalReact from "babel-plugin-onwrite/internal/react";
import * as reactive from "babel-plugin-onwrite/reactive";
import * as runtime from "babel-plugin-onwrite/runtime";
import * as react from "react";
import * as jsxRuntime from "react/jsx-runtime";
import { preview } from "../../../dist/tracer/core/preview.js";
import type { Entry, Message } from "./runner.ts";

const MODULES = new Map<string, object>([
  ["babel-plugin-onwrite/runtime", runtime],
  ["babel-plugin-onwrite/reactive", reactive],
  ["babel-plugin-onwrite/internal", internal],
  ["babel-plugin-onwrite/internal/react", internalReact],
  ["react", react],
  ["react/jsx-runtime", jsxRuntime],
]);

/** A loop can make entries faster than the page can show them. */
const MAX_ENTRIES = 500;
const MAX_LENGTH = 2000;

const post: (message: Message) => void = postMessage.bind(self);
let count = 0;

/** `describe` is not called for an entry that is left out. */
function report(describe: () => Entry): void {
  if (++count <= MAX_ENTRIES) post(describe());
  else if (count === MAX_ENTRIES + 1) post({ kind: "problem", text: `Only the first ${MAX_ENTRIES} lines are shown.` });
}

function describeChange({ type, key, oldValue, value, site }: runtime.Change): Entry {
  const [line, column] = site?.split(":").slice(-2).map(Number) ?? [];
  const name = typeof key === "string" ? key : `[${preview(key)}]`;
  return { kind: "change", text: `${type} ${name}: ${preview(oldValue)} → ${preview(value)}`, line, column };
}

const textOf = (values: unknown[]) =>
  values
    .map((value) => (typeof value === "string" ? value : preview(value)))
    .join(" ")
    .slice(0, MAX_LENGTH);

const reportError = (error: unknown) =>
  post({ kind: "problem", text: `Uncaught ${textOf([error instanceof Error ? String(error) : error])}` });

function require(name: string): object {
  const module = MODULES.get(name);
  if (!module) throw new Error(`The playground has no "${name}". It has /runtime, /reactive and react.`);
  return module;
}

const AsyncFunction = (async () => {}).constructor as FunctionConstructor;

async function start({ data: code }: MessageEvent<string>): Promise<void> {
  post("alive");
  setInterval(() => post("alive"), 200);
  for (const method of ["log", "info", "warn", "error", "debug"] as const)
    console[method] = (...values: unknown[]) => report(() => ({ kind: "print", text: textOf(values) }));
  // It goes before the program's own listeners, so that a change is listed above what they print.
  runtime.on("*", (change) => report(() => describeChange(change)), { priority: Number.MAX_SAFE_INTEGER });
  await AsyncFunction("require", "exports", code)(require, {}).catch(reportError);
}

addEventListener("message", start, { once: true });
addEventListener("error", (event) => (event.preventDefault(), reportError(event.error)));
addEventListener("unhandledrejection", (event) => (event.preventDefault(), reportError(event.reason)));
