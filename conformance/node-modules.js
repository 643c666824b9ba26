// Compiles every JavaScript file in node_modules, with `reads` on: the plugin must not crash, and its output must parse.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { isMainThread } from "node:worker_threads";
import * as babel from "@babel/core";
import { compileIfNeeded } from "../dist/integrations/compile.js";
import { parse } from "../dist/plugin/origin/parse.js";
import { inWorkers, work } from "./pool.js";

const root = path.resolve(import.meta.dirname, "..");

function check(filename) {
  const code = readFileSync(filename, "utf8");
  try {
    const result = compileIfNeeded({ code, filename, root, options: { reads: true }, needsMap: false });
    if (result) parse(babel, result.code, filename, "the output");
    return { sites: result.metadata.onwrite.sites.length };
  } catch (error) {
    try {
      parse(babel, code, filename, "the input");
    } catch {
      return { isInvalid: true };
    }
    return { failure: `${path.relative(root, filename)}: ${error.message.slice(0, 200)}` };
  }
}

if (isMainThread) {
  const files = readdirSync(path.join(root, "node_modules"), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && /\.[cm]?js$/.test(entry.name))
    .map((entry) => path.join(entry.parentPath, entry.name));
  const distinct = new Map(
    files.map((file) => [createHash("sha1").update(readFileSync(file)).digest("hex") + path.extname(file), file]),
  );
  const totals = { sites: 0, invalid: 0, failed: 0 };
  await inWorkers(import.meta.url, [...distinct.values()], ({ sites = 0, isInvalid, failure }) => {
    totals.sites += sites;
    if (isInvalid) totals.invalid++;
    if (failure) console.log(`FAILED ${++totals.failed}: ${failure}`);
  });
  console.log(
    `${files.length} files, ${distinct.size} distinct; ${totals.invalid} that Babel cannot parse; ${totals.sites} writes instrumented; ${totals.failed} failed`,
  );
  process.exitCode = totals.failed || !totals.sites ? 1 : 0;
} else await work(check);
