// How `why` and `audit` show changes: one block for each line of the user's, with the writes that it led to.
//
//   [3, 2, 1] → [1, 2, 3]                                 made at app.js:2:16
//   by    node_modules/stats/median.js:41:5    list.sort(compare);
//   from  app.js:3:13                          median(scores);
import { escapeControls, plural, shorten } from "../../tracer/core/text.ts";
import type { Example } from "../../tracer/protocol/counts.ts";
import { palette } from "../../tracer/protocol/terminal.ts";
import { groupBy } from "../../plugin/group-by.ts";
import type { Results } from "./results.ts";
import { codeReader } from "./traced-source.ts";

/** The first of `count` changes that are alike. */
export type Counted = Example & { count: number };

const MAX_WRITERS = 3;
const MAX_CHANGES = 3;
const MAX_SITE = 90;
/** With less room than this beside a site, its code goes on the next line. */
const MIN_CODE = 40;

export const examplesOf = ({ counts }: Results): Counted[] =>
  counts.flatMap(({ example, count }) => (example ? { ...example, count } : [])).sort((a, b) => a.time - b.time);

/** The blocks keep the order of their first changes. */
export const toBlocks = (changes: Counted[]): Counted[][] => [
  ...groupBy(changes, ({ caller, site }) => caller ?? site).values(),
];

/** The end of a site has its file and line, and the end of a test's name has its own title. */
const keepEnd = (text: string, length: number) => (text.length > length ? `…${text.slice(1 - length)}` : text);

const cutSite = (site: string) => escapeControls(keepEnd(site, MAX_SITE));

/** Returns the function that gives a block's lines. A change of `subject` itself goes without its name. */
export function blockPrinter(results: Results, subject?: string): (block: Counted[]) => string[] {
  const { isTerminal, hasColour } = results.session;
  const { bold, cyan, dim, green, red } = palette(hasColour);
  const width = Math.max(Math.min((isTerminal && process.stderr.columns) || 120, 120), 60);
  const codeAt = codeReader(results);

  function changeLines({ path, from, to, past, copied }: Counted, count: number, made: string | undefined): string[] {
    const [name, before, after] = [path === subject ? "" : shorten(path, 60), from ?? "", to].map(escapeControls);
    const line = `${name && `${bold(name)}  `}${before && `${red(before)} → `}${green(after!)}`;
    const remarks = [
      count > 1 && `the first of ${count.toLocaleString("en-US")}`,
      past && (copied ? "perhaps copied from here" : "before it got this name"),
      made && `made at ${cutSite(made)}`,
    ];
    const remark = remarks.filter(Boolean).join("; ");
    if (!remark) return [`  ${line}`];
    const fits = `  ${name}  ${before} → ${after}    ${remark}`.length <= width;
    return fits ? [`  ${line}    ${dim(remark)}`] : [`  ${line}`, `        ${dim(remark)}`];
  }

  return (block) => {
    const writers = [...groupBy(block, ({ site }) => site).values()];
    const shown = writers.slice(0, MAX_WRITERS);
    const { caller, stack = [] } = block[0]!;
    const siteWidth = Math.max(
      ...[...shown.map(([first]) => first!.site), caller ?? ""].map((site) => cutSite(site).length),
    );
    const room = width - siteWidth - 10;
    function siteLines(word: string, site: string): string[] {
      const start = `  ${dim(word.padEnd(6))}`;
      if (room < MIN_CODE) return [start + cyan(cutSite(site)), `          ${codeAt(site, width - 10)}`];
      return [`${start}${cyan(cutSite(site).padEnd(siteWidth))}  ${codeAt(site, room)}`.trimEnd()];
    }

    let lastMade: string | undefined;
    const lines = shown.flatMap((changes) => {
      const byPath = [...groupBy(changes, ({ path }) => path).values()];
      const values = byPath.slice(0, MAX_CHANGES).flatMap((alike) => {
        const { made } = alike[0]!;
        const count = alike.reduce((sum, each) => sum + each.count, 0);
        return changeLines(alike[0]!, count, made === lastMade ? undefined : (lastMade = made));
      });
      const { site, compared, born } = changes[0]!;
      return [
        ...values,
        ...(byPath.length > MAX_CHANGES
          ? [dim(`  and more, such as ${escapeControls(shorten(byPath[MAX_CHANGES]![0]!.path, 60))}`)]
          : []),
        ...siteLines(compared === "after" ? "after" : compared ? "in" : born ? "at" : "by", site),
      ];
    });
    const others = writers.length - shown.length;
    const tests = [...new Set(block.flatMap(({ test }) => test ?? []))];
    const moreTests = tests.length > 1 ? ` and ${plural(tests.length - 1, "more test")}` : "";
    return [
      ...lines,
      ...(others ? [dim(`  and by ${plural(others, "more line")} there`)] : []),
      ...(caller ? siteLines("from", caller) : []),
      ...(tests.length
        ? [`  ${dim("test  ")}${escapeControls(JSON.stringify(keepEnd(tests[0]!, width - 30)))}${moreTests}`]
        : []),
      ...stack.map((frame) => dim(`        at ${escapeControls(frame)}`)),
    ];
  };
}

/** Joins a conclusion's paragraphs. The remarks come last. */
export function toText({ session }: Results, paragraphs: string[][], remarks: string[]): string {
  const { yellow } = palette(session.hasColour);
  const all = [...paragraphs, remarks.map((remark) => yellow(escapeControls(remark)))].filter(({ length }) => length);
  return `\n${all.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}
