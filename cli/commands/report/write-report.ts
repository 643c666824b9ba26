import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { claimFile } from "../../output-file.ts";
import { plural } from "../../../tracer/core/text.ts";
import { collect } from "./build-data.ts";
import { readTrace } from "./read-trace.ts";

const START = "<!doctype html>\n<!-- onwrite report -->";

const asset = (name: string) => readFileSync(new URL(`./viewer/${name}`, import.meta.url), "utf8");

export const claimReport = (flag: string, file: string): string => claimFile(flag, file, START, "report");

/** Returns the page, and a line that says what it holds. */
function render(trace: string, name: string, title: string): { html: string; summary: string } {
  const { lines, isCutOff } = readTrace(trace, name);
  const remark = isCutOff ? "The trace's last line was cut off, and is left out." : "";
  // With no `<` in it, nothing in the data can end its element or start a comment.
  const data = JSON.stringify(collect(lines, process.cwd(), title, remark)).replaceAll("<", "\\u003c");
  const script = asset("viewer.js");
  const policy = `default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-${createHash("sha256").update(script).digest("base64")}'`;
  const html = `${START}
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<link rel="icon" href="data:,">
<title>onwrite trace</title>
<style>${asset("style.css")}</style>
${asset("body.html")}
<script type="application/json" id="data">${data}</script>
<script>${script}</script>
</html>
`;
  return { html, summary: `${plural(lines.length, "change")}.${remark && ` ${remark}`}` };
}

/** `name` is what errors call the trace. The trace is read first, so that a bad one costs no earlier report. */
export function writeReport(trace: string, name: string, title: string, flag: string, output: string): string {
  const { html, summary } = render(trace, name, title);
  writeFileSync(claimReport(flag, output), html);
  return `onwrite: wrote ${output}, with ${summary}`;
}

export function report(trace: string, { output }: { output: string }): void {
  console.error(writeReport(trace, trace, path.basename(trace), "--output", output));
}
