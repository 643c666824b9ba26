import { readFileSync } from "node:fs";
import path from "node:path";
import { distance } from "fastest-levenshtein";
import { stripBom } from "../plugin/origin/parse.ts";
import { createMatcher } from "../plugin/options.ts";
import { notedFiles, readTallies, type Session } from "./session.ts";
import { escapeControls, palette, plural, shorten } from "./terminal.ts";

const MAX_LINES = 20;

/** Nothing for a file that has gone since the program loaded it. */
function textOf(file: string): string {
  try {
    return stripBom(readFileSync(file, "utf8"));
  } catch {
    return "";
  }
}

const splitLines = (text: string): string[] => text.split(/\r\n|[\n\r\u2028\u2029]/);

function sourceAt(root: string, site: string): string {
  const [, file, line, column] = /^(.*):(\d+):(\d+)$/s.exec(site) ?? [];
  if (!file) return "";
  const text = splitLines(textOf(path.resolve(root, file)))[Number(line) - 1] ?? "";
  // In a long line, start at the write.
  return shorten((text.trim().length > 80 ? text.slice(Number(column) - 1) : text).trim(), 80);
}

function nearSpellings(pattern: string, names: Set<string>): string[] {
  const bare = (name: string) => name.replace(/^#|\*/g, "").toLowerCase();
  const wanted = bare(pattern);
  const gap = (name: string) =>
    distance(wanted, pattern.endsWith("*") ? bare(name).slice(0, wanted.length) : bare(name));
  return [...names]
    .filter((name) => gap(name) <= Math.min(3, Math.ceil(wanted.length / 3)) && gap(name) < wanted.length)
    .sort((a, b) => gap(a) - gap(b))
    .slice(0, 3);
}

function explainSilence(pattern: string, files: string[]): string {
  // A property's name follows a dot, or is defined before a colon or an equals sign.
  const property =
    /(?<=\.)#?[\p{ID_Start}$_][\p{ID_Continue}$]*|(?<![\p{ID_Continue}$])#?[\p{ID_Start}$_][\p{ID_Continue}$]*(?=\s*[:=])/gu;
  const names = new Set(files.flatMap((file) => textOf(file).match(property) ?? []));
  const near = [...names].some(createMatcher([pattern])) ? [] : nearSpellings(pattern, names);
  return `"${pattern}" never changed.${near.length ? ` Did you mean ${near.map((name) => `"${name}"`).join(" or ")}?` : ""}`;
}

/** The writing lines, busiest first, and a word on each watched name that stayed silent. */
export function summarise(session: Session, hasFailed: boolean): string {
  const { bold, cyan, dim, yellow } = palette(session.hasColour);
  const tallies = readTallies(session);
  const files = notedFiles(session);
  // The program never started, and has said why.
  if (hasFailed && !files.length && !tallies.length) return "";
  const total = (outcome: string) =>
    tallies.reduce((sum, tally) => sum + (tally.outcome === outcome ? tally.count : 0), 0);

  const bySite = new Map<string, number>();
  for (const { site, count, outcome } of tallies)
    if (outcome === "shown") bySite.set(site, (bySite.get(site) ?? 0) + count);
  const ranked = [...bySite].sort(
    ([siteA, a], [siteB, b]) => b - a || siteA.localeCompare(siteB, "en", { numeric: true }),
  );
  const rows = ranked
    .slice(0, session.isQuiet ? Infinity : MAX_LINES)
    .map(([site, count]) => ({ site, count: count.toLocaleString("en-US") }));
  const width = (field: "site" | "count") => rows.reduce((widest, row) => Math.max(widest, row[field].length), 0);
  const [siteWidth, countWidth] = [width("site"), width("count")];

  const lines = [
    bold(
      `onwrite: ${plural(total("shown"), "change")}${ranked.length ? ` from ${plural(ranked.length, "line")}` : ""}`,
    ),
  ];
  for (const { site, count } of rows) {
    lines.push(
      `  ${count.padStart(countWidth)}  ${cyan(escapeControls(site).padEnd(siteWidth))}  ${escapeControls(sourceAt(session.root, site))}`,
    );
  }
  if (rows.length < ranked.length)
    lines.push(dim(`  and ${plural(ranked.length - rows.length, "more line")}; --summary lists all`));

  const notes = [];
  if (total("filtered")) notes.push(`--when left out ${plural(total("filtered"), "change")}.`);
  if (total("failed"))
    notes.push(
      `--when threw for ${plural(total("failed"), "change")}, which it left out. Try value?.name in place of value.name.`,
    );
  for (const pattern of session.watch) {
    const matches = createMatcher([pattern]);
    if (!tallies.some(({ name }) => matches(name))) notes.push(explainSilence(pattern, files));
  }
  if (!files.length)
    notes.push("No file of the project was loaded through Node. To trace a dependency, use --include.");
  return `\n${[...lines, ...notes.map((note) => yellow(`  ${escapeControls(note)}`))].join("\n")}\n`;
}
