import path from "node:path";
import { failedHookMessage } from "../../../integrations/failed-hooks.ts";
import { readNotes } from "../../../tracer/protocol/notes.ts";
import type { Session } from "../../../tracer/protocol/session.ts";
import { linesOf } from "../../source-text.ts";
import { readTallies, type Counted } from "../../../tracer/protocol/counts.ts";
import { palette } from "../../../tracer/protocol/terminal.ts";
import { escapeControls, parseSite, plural, shorten } from "../../../tracer/core/text.ts";

const MAX_ROWS = 20;

const total = (tallies: Counted[], ...outcomes: Counted["outcome"][]) =>
  tallies.reduce((sum, { outcome, count }) => sum + (outcomes.includes(outcome) ? count : 0), 0);

/** The counts by what `keyOf` gives, highest first. */
function rank(tallies: Counted[], keyOf: (tally: Counted) => string): [key: string, count: number][] {
  const counts = new Map<string, number>();
  for (const tally of tallies) counts.set(keyOf(tally), (counts.get(keyOf(tally)) ?? 0) + tally.count);
  return [...counts].sort(([keyA, a], [keyB, b]) => b - a || keyA.localeCompare(keyB, "en", { numeric: true }));
}

/** A site can come from a page, so only a file that we compiled is read. */
function sourceAt(root: string, compiled: Set<string>, site: string): string {
  const place = parseSite(site);
  const file = place && path.resolve(root, place.file);
  const text = (file && compiled.has(file) && linesOf(file)[place.line - 1]) || "";
  // In a long line, start at the write.
  return shorten((text.trim().length > 80 ? text.slice(place!.column - 1) : text).trim(), 80);
}

/** The writing lines, busiest first; under a test runner, test by test. */
function tableOf(session: Session, shown: Counted[], compiled: Set<string>): string[] {
  const { bold, cyan, dim } = palette(session.hasColour);
  const byTest = new Map<string, Counted[]>();
  for (const tally of shown)
    (byTest.get(tally.test ?? "") ?? byTest.set(tally.test ?? "", []).get(tally.test ?? "")!).push(tally);
  const all = rank(shown, ({ test = "" }) => test).flatMap(([test]) =>
    rank(byTest.get(test)!, ({ site, caller }) => JSON.stringify([site, caller])).map(([key, count]) => {
      const [site, caller] = JSON.parse(key) as [string, string | null];
      return {
        test,
        count: count.toLocaleString("en-US"),
        place: escapeControls(caller ? `${site} from ${caller}` : site),
        own: caller ?? site,
      };
    }),
  );
  const rows = all.slice(0, session.isQuiet ? Infinity : MAX_ROWS);
  const [placeWidth, countWidth] = (["place", "count"] as const).map((field) =>
    rows.reduce((widest, row) => Math.max(widest, row[field].length), 0),
  );
  const hasTests = shown.some(({ test }) => test);

  const lines = rows.flatMap(({ test, count, place, own }, index) => [
    ...(hasTests && test !== rows[index - 1]?.test ? [`  ${bold(escapeControls(test || "outside a test"))}`] : []),
    `  ${hasTests ? "  " : ""}${count.padStart(countWidth!)}  ${cyan(place.padEnd(placeWidth!))}  ${escapeControls(sourceAt(session.root, compiled, own))}`,
  ]);
  return rows.length < all.length
    ? [...lines, dim(`  and ${plural(all.length - rows.length, "more line")}; --summary lists all`)]
    : lines;
}

function remarksOnCounts(tallies: Counted[], isIncomplete: boolean): string[] {
  const [filtered, failed, unsent] = [total(tallies, "filtered"), total(tallies, "failed"), total(tallies, "unsent")];
  return [
    filtered && `--when left out ${plural(filtered, "change")}.`,
    failed &&
      `--when threw for ${plural(failed, "change")}, which it left out. Try value?.name in place of value.name.`,
    unsent &&
      `${plural(unsent, "change")} came too fast for a page to send, and were only counted. Narrow them with --when.`,
    isIncomplete && "A process ended in the middle of a flood, so its last changes may not be counted.",
  ].filter((remark) => typeof remark === "string");
}

/** Why nothing at all could be seen, if that is so. */
function whyBlind(noted: ReturnType<typeof readNotes>): string[] {
  if (noted("unreachable").length) return noted("unreachable").map((why) => `This cannot be traced: ${why}`);
  if (noted("server").length && !noted("page").length)
    return ["No page was opened. Open the dev server's address in a browser while it runs."];
  if (noted("file").length) return [];
  return [
    "No file of the project was loaded through Node, so nothing was traced. Another runtime, a bundle's own loader, or a process that drops NODE_OPTIONS is out of reach.",
  ];
}

/** `hasFailed` says that the program ended by itself, with an error. */
export async function summarise(session: Session, hasFailed: boolean): Promise<string> {
  const { bold, yellow } = palette(session.hasColour);
  const { tallies, isIncomplete } = readTallies(session);
  const noted = readNotes(session);
  const failedHooks = noted("hookNeeded").filter((hook) => !noted("hookHeld").includes(hook));
  const hasNotStarted = hasFailed && !tallies.length && (noted("badSource").length || !noted("file").length);
  if (hasNotStarted && !failedHooks.length) return "";

  const shown = tallies.filter(({ outcome }) => outcome === "shown" || outcome === "unsent");
  const lineCount = new Set(shown.map(({ site }) => site)).size;
  const heading = `onwrite: ${plural(total(shown, "shown", "unsent"), "change")}${lineCount ? ` from ${plural(lineCount, "line")}` : ""}`;
  const remarks = [...failedHooks.map(failedHookMessage), ...remarksOnCounts(tallies, isIncomplete)];
  if (noted("disturbed").length)
    remarks.push(
      "Some changes may be missing: the program replaced built-ins that tracing needs, or ran out of stack.",
    );
  const silent = session.watch.filter(
    (watch) => !shown.some((tally) => tally.watch === watch) && !noted("seen").includes(watch),
  );
  if (silent.length) {
    const { explainSilence } = await import("./advice.ts");
    for (const watch of silent)
      remarks.push(
        ...explainSilence(
          watch,
          session,
          noted,
          tallies.some((tally) => tally.watch === watch),
        ),
      );
    remarks.push(...whyBlind(noted));
  }
  const table = tableOf(session, shown, new Set(noted("file")));
  return `\n${[bold(heading), ...table, ...remarks.map((remark) => yellow(`  ${escapeControls(remark)}`))].join("\n")}\n`;
}
