// What `onwrite why` prints: the few places that changed the value, the likeliest first.
import { escapeControls, isInDependency, plural } from "../../../tracer/core/text.ts";
import { palette } from "../../../tracer/protocol/terminal.ts";
import { blockPrinter, examplesOf, toBlocks, toText, type Counted } from "../../tracing/blocks.ts";
import { didYouMean } from "../../tracing/near-spellings.ts";
import { commandLine, describeGaps, describeUnreached, type Results } from "../../tracing/results.ts";

/** Blocks are shown while the answer has fewer lines than this. */
const SCREEN = 20;

/** In a trace, a value that JSON cannot hold is an object. */
const typeOf = (value: unknown) => (value === null ? "null" : typeof value);

/**
 * The score by which changes are ranked. People ask about a change that they did not expect, so each sign of an
 * unexpected one adds points.
 */
function surpriseOf({ type, object, site, made, caller, oldValue, value, from, to, compared }: Counted): number {
  const isByOther = isInDependency(site) || !!compared;
  const hadValue = type === "update" && oldValue !== undefined && oldValue !== null;
  const signs: [boolean, number][] = [
    // The object is the user's own, and not one that happens to have the same key.
    [!!made || !isByOther, 8],
    [to === "NaN" && from !== "NaN", 6],
    [isByOther && !!made, 4],
    [type === "delete" || (hadValue && typeOf(oldValue) !== typeOf(value)), 3],
    // A new key on another object is often only a constructor at work.
    [type !== "add" || !!made, 2],
    // A package fills its prototypes as it loads.
    [!object.endsWith(".prototype"), 2],
    [!!caller, 1],
  ];
  return signs.reduce((sum, [holds, points]) => sum + (holds ? points : 0), 0);
}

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

function whyNone(name: string, results: Results): string[] {
  const unreached = describeUnreached(results);
  if (unreached.length) return unreached;
  if (results.counts.length) return [];
  const spellings = didYouMean(name, results);
  const inPackage = commandLine(["run", "--watch", name, "--variables", "--include", "PACKAGE"], results);
  return spellings.length ? spellings : [`If it is a variable inside a dependency, try: ${inPackage}`];
}

export function answer(name: string, results: Results): string {
  const { bold, dim } = palette(results.session.hasColour);
  const all = withCallers(examplesOf(results));
  // A value that is born as NaN is as good an answer as any change.
  const changes = all.filter(({ born, to }) => !born || to === "NaN");
  const shown = (changes.length ? changes : all).toSorted((a, b) => surpriseOf(b) - surpriseOf(a));
  const places = plural(new Set(shown.map(({ site }) => site)).size, "place");
  const heading = changes.some(({ born }) => !born)
    ? `${name} was changed in ${places}.`
    : `No change of ${name} was seen.${shown.length ? ` It got its value in ${places}.` : ""}`;

  const paragraphs = [[bold(escapeControls(heading))]];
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
    remarks.push(...results.notes("hiddenFiles").slice(0, 1), ...whyNone(name, results));
  }
  return toText(results, paragraphs, remarks);
}
