// npm run bench -- [section …]. A run of all sections also rewrites the figures and the chart in docs/.
import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import path from "node:path";
import { format } from "prettier";
import { drawChart } from "./chart.js";
import * as costs from "./costs.js";
import * as derived from "./derived.js";
import * as growth from "./growth.js";
import * as history from "./history.js";
import { LIBRARIES } from "./libraries.js";
import * as realCode from "./real-code.js";
import { SECTIONS, times, whole } from "./sections.js";
import { compiler, root } from "./tools.js";
import * as writes from "./writes.js";

/** How the rows start that a user chooses by. They get a table of their own. */
const HEADLINES = [
  "An observed write, one listener",
  "Real libraries, nobody listening",
  "Real libraries while another object is observed whole",
  "Real libraries with `reads`",
  "Derived: the geometric mean",
  "Components: the geometric mean",
  "Edit, undo and redo",
  "A first Vite build",
  "A second Vite build",
  "A first `onwrite why`",
  "`observe` of one key",
  "A React app",
];

const rows = [];
const peerColumns = {};

function show(measure, result) {
  rows.push([measure, result]);
  console.error(`${measure}: ${result}`);
}

/** Shows our figure against the best peer's, and keeps all for the second table. */
function showPeers(measure, column, figures) {
  const { onwrite, ...peers } = (peerColumns[column] = figures);
  const [name, value] = Object.entries(peers).sort(([, a], [, b]) => a - b)[0];
  show(measure, `${times(onwrite / value)} ${name}`);
}

const table = (head, rows) =>
  [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");

const chosen = process.argv.slice(2);
const unknown = chosen.find((name) => !(name in SECTIONS));
if (unknown) {
  console.error(`Unknown section "${unknown}". The sections are ${Object.keys(SECTIONS).join(", ")}.`);
  process.exit(2);
}
const compile = await compiler();
for (const programs of [writes, realCode, growth, costs, history, derived]) await programs.prepare(compile);
for (const name of chosen.length ? chosen : Object.keys(SECTIONS)) await SECTIONS[name]({ show, showPeers });

const peerRows = Object.keys(LIBRARIES).map((name) => [
  name,
  ...Object.values(peerColumns).map((column) => (name in column ? whole(column[name]) : "–")),
]);
const headlines = HEADLINES.flatMap((start) => rows.filter(([measure]) => measure.startsWith(start)).slice(0, 1));
const report = [
  table(["Measure", "Result"], headlines),
  `Node ${process.versions.node} on ${process.platform} ${process.arch}, ${availableParallelism()} cores of an ${cpus()[0].model.trim()}.`,
  "## The other figures",
  table(
    ["Measure", "Result"],
    rows.filter((row) => !headlines.includes(row)),
  ),
  ...(Object.keys(peerColumns).length ? [table(["", ...Object.keys(peerColumns)], peerRows)] : []),
].join("\n\n");
console.log(await format(report, { parser: "markdown" }));

if (!chosen.length) {
  const page = path.join(root, "docs/performance.md");
  const text = readFileSync(page, "utf8").replace(
    /(<!-- figures -->).*(<!-- \/figures -->)/s,
    (_, start, end) => `${start}\n\n${report}\n\n${end}`,
  );
  writeFileSync(page, await format(text, { parser: "markdown" }));
  writeFileSync(
    path.join(root, "docs/benchmark.svg"),
    drawChart("One observed write, one listener", peerColumns["1 listener, ns"]),
  );
}
