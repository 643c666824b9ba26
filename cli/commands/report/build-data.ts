// Turns the lines of a trace into the data that the report's viewer loads.
import { realpathSync, statSync } from "node:fs";
import path from "node:path";
import { attempt } from "../../../runtime/state/values.ts";
import { escapeControls, isName, parseSite, shorten } from "../../../tracer/core/text.ts";
import { wordChange } from "../../../tracer/core/wording.ts";
import type { TraceLine } from "../../../tracer/protocol/trace-file.ts";
import { FINDINGS } from "../../findings.ts";
import { sourceLines } from "../../source-text.ts";
import { TEXT_COLUMNS, type ReportData, type TextColumn } from "./data.ts";

const CONTEXT_LINES = 5;
const SOURCE_FILE = /\.([cm]?[jt]sx?|vue|svelte|html)$/i;

function show(value: unknown): string {
  const preview = (value as { preview?: unknown } | null | undefined)?.preview;
  return typeof preview === "string"
    ? preview
    : (JSON.stringify(typeof value === "string" ? shorten(value, 2000) : value) ?? "undefined");
}

function textsOf(line: TraceLine): Record<TextColumn, string> {
  const { type, object, key, site, test = "", caller = "", stack = [], made = "", finding = "", compared } = line;
  const isSplice = type === "splice";
  let [oldText, newText]: (string | undefined)[] = [show(line.oldValue), show(line.value)];
  if (isSplice) [oldText, newText] = [oldText, newText].map((text) => (text === "[]" ? undefined : text));
  const { from = "", to } = wordChange(line, oldText, newText);
  return {
    object,
    key: isSplice ? "" : isName(key) ? key : `[${show(key)}]`,
    from,
    to: isSplice && key !== undefined ? `${to} at ${show(key)}` : to,
    site,
    test,
    caller,
    stack: stack.join("\n"),
    made,
    remark: [FINDINGS.get(finding), compared && `No write was seen: it changed ${compared} the call below.`]
      .filter(Boolean)
      .join(" "),
  };
}

/**
 * A trace from elsewhere can name any path, and the report may be shared. So only source files in the project are read.
 */
function projectFile(root: string, name: string): string | undefined {
  const file = attempt((given) => realpathSync(given), path.resolve(root, name));
  const isInside = file?.startsWith(path.join(realpathSync(root), path.sep));
  return isInside && SOURCE_FILE.test(file!) && statSync(file!).isFile() ? file : undefined;
}

function sourcesAround(sites: Set<string>, root: string): ReportData["sources"] {
  const byFile = new Map<string, Map<number, string> | undefined>();
  const files = new Map<string, string | undefined>();
  for (const site of sites) {
    const location = parseSite(site);
    if (!location) continue;
    if (!files.has(location.file)) files.set(location.file, projectFile(root, location.file));
    const file = files.get(location.file);
    if (!file) continue;
    const shown = byFile.get(location.file) ?? new Map<number, string>();
    byFile.set(location.file, shown);
    for (let offset = -CONTEXT_LINES; offset <= CONTEXT_LINES; offset++) {
      const text = sourceLines(file)[location.line + offset - 1];
      if (text !== undefined)
        shown.set(location.line + offset, escapeControls(shorten(text.replaceAll("\t", "  "), 240)));
    }
  }
  return [...byFile].map(([file, shown]) => [escapeControls(file), [...shown!]]);
}

export function buildData(given: TraceLine[], root: string, title: string, remark: string): ReportData {
  const hasTimes = given.length > 0 && given.every(({ time }) => time !== undefined);
  // The file's order is not the order of the writes: pages send their changes in batches, and processes interleave.
  const lines = hasTimes ? given.toSorted((a, b) => a.time! - b.time!) : given;
  const texts = new Map([["", 0]]);
  const columns = Object.fromEntries(TEXT_COLUMNS.map((column) => [column, [] as number[]])) as ReportData["columns"];
  const lanes = new Map<string, number>();
  const labels: string[] = [];
  const labelCounts = new Map<string, number>();

  const lane = lines.map((line) => {
    const own = textsOf(line);
    for (const column of TEXT_COLUMNS) {
      if (!texts.has(own[column])) texts.set(own[column], texts.size);
      columns[column].push(texts.get(own[column])!);
    }
    const label = own.object + (own.object && isName(own.key) ? "." : "") + own.key;
    // `Account#1` is a different object in each process, thread and page, so each gets a lane of its own.
    const id = `${line.pid} ${line.thread} ${line.page} ${label}`;
    if (!lanes.has(id)) {
      const count = (labelCounts.get(label) ?? 0) + 1;
      labelCounts.set(label, count);
      lanes.set(id, labels.push(escapeControls(count > 1 ? `${label} (${count})` : label)) - 1);
    }
    return lanes.get(id)!;
  });

  const sites = new Set(lines.flatMap(({ site, caller }) => (caller ? [site, caller] : [site])));
  return {
    title,
    remark,
    texts: [...texts.keys()].map((text) => text.split("\n").map(escapeControls).join("\n")),
    columns,
    lane,
    lanes: labels,
    time: hasTimes ? lines.map(({ time }) => Math.round((time! - lines[0]!.time!) * 1000) / 1000) : undefined,
    sources: sourcesAround(sites, root),
  };
}
