// What `onwrite why` prints: the few places that changed the value, the likeliest first.
import { escapeControls, plural } from "../../../tracer/core/text.ts";
import { palette } from "../../../tracer/protocol/terminal.ts";
import { blockPrinter, examplesOf, toBlocks, toText, type Counted } from "../../tracing/blocks.ts";
import { didYouMean } from "../../tracing/near-spellings.ts";
import { describeGaps, describeUnreached, doubtAbout, type Results } from "../../tracing/results.ts";
import { describePackageVariables, describeUntraced } from "./elsewhere.ts";
import { isOwn, surpriseOf } from "./ranking.ts";

/** Blocks are shown while the answer has fewer lines than this. */
const SCREEN = 20;

/**
 * Stack traces are slow, so the tracer takes only so many, and later writes of a dependency have no caller. Each gets
 * the caller of an earlier write at the same site.
 */
function withCallers(changes: Counted[]): Counted[] {
  const callers = new Map(changes.flatMap(({ site, caller }) => (caller ? [[site, caller]] : [])));
  return changes.map((change) =>
    callers.has(change.site) ? { ...change, caller: change.caller ?? callers.get(change.site)! } : change,
  );
}

const placesOf = (changes: Counted[]) => plural(new Set(changes.map(({ site }) => site)).size, "place");

function headingOf(name: string, shown: Counted[], doubt: string | undefined): string {
  const own = shown.filter(({ copied }) => !copied);
  if (own.some(({ born }) => !born)) return `${name} was changed in ${placesOf(own)}.`;
  if (own.length < shown.length) return `${name} has a value that was written to another object before.`;
  const verdict = doubt ? `${name} may have changed unseen: ${doubt}.` : `No change of ${name} was seen.`;
  return own.length ? `${verdict} It got its value in ${placesOf(own)}.` : verdict;
}

export function answer(name: string, results: Results): string {
  const { bold, dim } = palette(results.session.hasColour);
  const all = withCallers(examplesOf(results));
  // A value that is born as NaN is as good an answer as any change.
  const changes = all.filter(({ born, to }) => !born || to === "NaN");
  const shown = (changes.length ? changes : all).toSorted((a, b) => surpriseOf(b) - surpriseOf(a));
  // A change that only dependencies take part in may be of something else with the same name.
  const isAnswered = changes.some(({ site, caller, made }) => caller || isOwn(site) || isOwn(made));
  const untraced = isAnswered ? [] : describeUntraced(name, results);

  const paragraphs = [[bold(escapeControls(headingOf(name, shown, doubtAbout(results, untraced.length > 0))))]];
  const print = blockPrinter(results, name);
  const blocks = toBlocks(shown);
  while (blocks.length && paragraphs.flat().length + paragraphs.length < SCREEN)
    paragraphs.push(print(blocks.shift()!));
  if (blocks.length)
    paragraphs.push([dim(`  and from ${plural(blocks.length, "more line")}. --html <file> shows every change.`)]);

  const remarks = describeGaps(results);
  if (shown.some((change) => change.compared && !blocks.flat().includes(change)))
    remarks.unshift('"in", "after": no write was seen. A native method, or code that is not traced, made that change.');
  if (!changes.length) {
    if (results.notes("comparedInPart").length)
      remarks.push("There was too much to compare, so a change by a native method may be missed. Try a longer path.");
    remarks.push(...results.notes("hiddenFiles").slice(0, 1), ...describeUnreached(results));
  }
  remarks.push(...untraced);
  if (!isAnswered) remarks.push(...describePackageVariables(name, results));
  if (!untraced.length && !results.counts.length) remarks.push(...didYouMean(name, results));
  return toText(results, paragraphs, remarks);
}
