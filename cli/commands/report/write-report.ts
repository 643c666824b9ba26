import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { plural } from "../../../tracer/core/text.ts";
import { prepareOutputFile } from "../../output-file.ts";
import { buildData } from "./build-data.ts";
import { readTrace } from "./read-trace.ts";

const START = "<!doctype html>\n<!-- onwrite report -->";

const asset = (name: string) => readFileSync(new URL(`./viewer/${name}`, import.meta.url), "utf8");

export const prepareReportFile = (flag: string, file: string): string => prepareOutputFile(flag, file, START, "report");

/** Returns the page, and a line that says what it holds. */
function render(trace: string, name: string, title: string): { html: string; summary: string } {
  const { lines, isCutOff } = readTrace(trace, name);
  const remark = isCutOff ? "The trace's last line was cut off, and is left out." : "";
  // A traced value such as `</script>` would end the data's element, so every `<` is escaped.
  const data = JSON.stringify(buildData(lines, process.cwd(), title, remark)).replaceAll("<", "\\u003c");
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

/** Returns the line to print. `name` is what errors call the trace. If the trace is bad, an earlier report is kept. */
export function writeReport(trace: string, name: string, title: string, flag: string, output: string): string {
  const { html, summary } = render(trace, name, title);
  writeFileSync(prepareReportFile(flag, output), html);
  return `onwrite: wrote ${output}, with ${summary}`;
}
