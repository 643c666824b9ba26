// What `onwrite run` prints at the end: the writing lines, busiest first, and advice for each `--watch` with no change.
import { escapeControls, plural } from "../../../tracer/core/text.ts";
import type { Count } from "../../../tracer/protocol/counts.ts";
import type { Session } from "../../../tracer/protocol/session.ts";
import { palette } from "../../../tracer/protocol/terminal.ts";
import { groupBy } from "../../../plugin/group-by.ts";
import { describeGaps, describeUnreached, total, type Results } from "../../tracing/results.ts";
import { codeReader } from "../../tracing/traced-source.ts";
import { adviceFor } from "./advice.ts";

const MAX_ROWS = 20;

/** Groups the counts by what `keyOf` gives. The group with the most changes comes first. */
function rank(counts: Count[], keyOf: (count: Count) => string): Count[][] {
  return [...groupBy(counts, keyOf)]
    .map(([key, group]) => ({ key, group, sum: total(group) }))
    .sort((a, b) => b.sum - a.sum || a.key.localeCompare(b.key, "en", { numeric: true }))
    .map(({ group }) => group);
}

function rowOf(group: Count[]) {
  const { test = "", site, caller } = group[0]!;
  const location = escapeControls(caller ? `${site} from ${caller}` : site);
  return { test, count: total(group).toLocaleString("en-US"), location, site };
}

/** Under a test runner, the rows are grouped by test. */
function tableOf(session: Session, shown: Count[], codeAt: (site: string, width: number) => string): string[] {
  const { bold, cyan, dim } = palette(session.hasColour);
  const all = rank(shown, ({ test = "" }) => test)
    .flatMap((ofTest) => rank(ofTest, ({ site, caller }) => JSON.stringify([site, caller])))
    .map(rowOf);
  const rows = all.slice(0, session.isQuiet ? Infinity : MAX_ROWS);
  const widthOf = (field: "location" | "count") => rows.reduce((widest, row) => Math.max(widest, row[field].length), 0);
  const [locationWidth, countWidth] = [widthOf("location"), widthOf("count")];
  const hasTests = shown.some(({ test }) => test);

  const lines = rows.flatMap(({ test, count, location, site }, index) => {
    const source = codeAt(site, 80);
    const line = `  ${count.padStart(countWidth)}  ${cyan(location.padEnd(locationWidth))}  ${source}`;
    if (!hasTests) return line;
    if (test === rows[index - 1]?.test) return `  ${line}`;
    return [`  ${bold(escapeControls(test || "outside a test"))}`, `  ${line}`];
  });
  const hidden = all.length - rows.length;
  return hidden ? [...lines, dim(`  and ${plural(hidden, "more line")}; --summary lists all`)] : lines;
}

export function summarise(results: Results): string {
  const { session, counts, notes } = results;
  const { bold, yellow } = palette(session.hasColour);
  const shown = counts.filter(({ outcome }) => outcome === "shown" || outcome === "unsent");
  const lineCount = new Set(shown.map(({ site }) => site)).size;
  const heading = `onwrite: ${plural(total(shown), "change")}${lineCount ? ` from ${plural(lineCount, "line")}` : ""}`;

  const remarks = describeGaps(results);
  const unmatched = session.watch.filter(
    (watch) => !shown.some((count) => count.watch === watch) && !notes("alsoMatched").includes(watch),
  );
  if (unmatched.length)
    remarks.push(...unmatched.flatMap((watch) => adviceFor(watch, results)), ...describeUnreached(results));
  const table = tableOf(session, shown, codeReader(results));
  return `\n${[bold(heading), ...table, ...remarks.map((remark) => yellow(`  ${escapeControls(remark)}`))].join("\n")}\n`;
}
