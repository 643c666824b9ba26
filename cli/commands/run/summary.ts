// What `onwrite run` prints at the end: the writing lines, busiest first, and advice for each `--watch` with no change.
import path from "node:path";
import { escapeControls, parseSite, plural, shorten } from "../../../tracer/core/text.ts";
import type { Count } from "../../../tracer/protocol/counts.ts";
import type { Session } from "../../../tracer/protocol/session.ts";
import { palette } from "../../../tracer/protocol/terminal.ts";
import { sourceLines } from "../../source-text.ts";
import { describeGaps, describeUnreached, total, type Results } from "../../tracing/results.ts";

const MAX_ROWS = 20;

/** Groups the counts by what `keyOf` gives. The group with the most changes comes first. */
function rank(counts: Count[], keyOf: (count: Count) => string): Count[][] {
  const groups = new Map<string, Count[]>();
  for (const count of counts) {
    const key = keyOf(count);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(count);
  }
  return [...groups]
    .map(([key, group]) => ({ key, group, sum: total(group) }))
    .sort((a, b) => b.sum - a.sum || a.key.localeCompare(b.key, "en", { numeric: true }))
    .map(({ group }) => group);
}

/** A page can send any path as a site, so only a file that was traced is read. */
function sourceAt(root: string, tracedFiles: Set<string>, site: string): string {
  const location = parseSite(site);
  if (!location) return "";
  const file = path.resolve(root, location.file);
  const text = (tracedFiles.has(file) && sourceLines(file)[location.line - 1]) || "";
  // In a long line, start at the write.
  return shorten((text.trim().length > 80 ? text.slice(location.column - 1) : text).trim(), 80);
}

function rowOf(group: Count[]) {
  const { test = "", site, caller } = group[0]!;
  const location = escapeControls(caller ? `${site} from ${caller}` : site);
  return { test, count: total(group).toLocaleString("en-US"), location, usersSite: caller ?? site };
}

/** Under a test runner, the rows are grouped by test. */
function tableOf(session: Session, shown: Count[], tracedFiles: Set<string>): string[] {
  const { bold, cyan, dim } = palette(session.hasColour);
  const all = rank(shown, ({ test = "" }) => test)
    .flatMap((ofTest) => rank(ofTest, ({ site, caller }) => JSON.stringify([site, caller])))
    .map(rowOf);
  const rows = all.slice(0, session.isQuiet ? Infinity : MAX_ROWS);
  const widthOf = (field: "location" | "count") => rows.reduce((widest, row) => Math.max(widest, row[field].length), 0);
  const [locationWidth, countWidth] = [widthOf("location"), widthOf("count")];
  const hasTests = shown.some(({ test }) => test);

  const lines = rows.flatMap(({ test, count, location, usersSite }, index) => {
    const source = escapeControls(sourceAt(session.root, tracedFiles, usersSite));
    const line = `  ${count.padStart(countWidth)}  ${cyan(location.padEnd(locationWidth))}  ${source}`;
    if (!hasTests) return line;
    if (test === rows[index - 1]?.test) return `  ${line}`;
    return [`  ${bold(escapeControls(test || "outside a test"))}`, `  ${line}`];
  });
  const hidden = all.length - rows.length;
  return hidden ? [...lines, dim(`  and ${plural(hidden, "more line")}; --summary lists all`)] : lines;
}

export async function summarise(results: Results): Promise<string> {
  const { session, counts, notes } = results;
  const { bold, yellow } = palette(session.hasColour);
  const shown = counts.filter(({ outcome }) => outcome === "shown" || outcome === "unsent");
  const lineCount = new Set(shown.map(({ site }) => site)).size;
  const heading = `onwrite: ${plural(total(shown), "change")}${lineCount ? ` from ${plural(lineCount, "line")}` : ""}`;

  const remarks = describeGaps(results);
  const unmatched = session.watch.filter(
    (watch) => !shown.some((count) => count.watch === watch) && !notes("alsoMatched").includes(watch),
  );
  if (unmatched.length) {
    const { adviceFor } = await import("./advice.ts");
    remarks.push(...unmatched.flatMap((watch) => adviceFor(watch, results)), ...describeUnreached(results));
  }
  // Vite spells a Windows path `C:/app`, and Node `C:\app`.
  const tracedFiles = new Set(notes("tracedFile").map((file) => path.normalize(file)));
  const table = tableOf(session, shown, tracedFiles);
  return `\n${[bold(heading), ...table, ...remarks.map((remark) => yellow(`  ${escapeControls(remark)}`))].join("\n")}\n`;
}
