// Preloaded: observes every write, and reports the count on a channel of its own.
import { writeSync } from "node:fs";
import { on } from "../../dist/runtime/index.js";

let records = 0;
on("*", () => records++);
process.on("exit", () => writeSync(3, String(records)));
