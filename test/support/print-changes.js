// Preloaded into a fixture's process: prints every record to stderr.
import { inspect } from "node:util";
import { on } from "babel-plugin-onwrite/runtime";

const show = (value) => inspect(value, { breakLength: Infinity });

on("*", ({ type, key, oldValue, value, site }) => {
  process.stderr.write(`${site ?? "no site"} ${type} ${show(key)}: ${show(oldValue)} → ${show(value)}\n`);
});
console.warn = () => {};
