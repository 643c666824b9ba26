import { distance } from "fastest-levenshtein";
import { createMatcher } from "../../plugin/options.ts";
import { stepsOf } from "../../tracer/core/query.ts";
import { sourceText } from "../source-text.ts";
import type { Results } from "./results.ts";
import { ownFiles } from "./traced-source.ts";

/** Up to three names in these files that the pattern may be a misspelling of. There are none if it matches a name. */
function nearSpellings(pattern: string, files: string[]): string[] {
  const word = /(?<![\p{ID_Continue}$])#?[\p{ID_Start}$_][\p{ID_Continue}$]*/gu;
  const names = [...new Set(files.flatMap((file) => sourceText(file).match(word) ?? []))];
  if (names.some(createMatcher([pattern]))) return [];
  const bare = (name: string) => name.replace(/^#|\*/g, "").toLowerCase();
  const wanted = bare(pattern);
  const gap = (name: string) =>
    distance(wanted, pattern.endsWith("*") ? bare(name).slice(0, wanted.length) : bare(name));
  return names
    .filter((name) => gap(name) <= Math.min(3, Math.ceil(wanted.length / 3)) && gap(name) < wanted.length)
    .sort((a, b) => gap(a) - gap(b))
    .slice(0, 3);
}

/** A question for each name in the path that the user's own files lack, and have something like. */
export function didYouMean(watch: string, results: Results): string[] {
  return stepsOf(watch)
    .filter((step) => step !== "*" && !/^\d+$/.test(step))
    .map((step) => nearSpellings(step, ownFiles(results)).map((spelling) => `"${spelling}"`))
    .filter(({ length }) => length)
    .map((spellings) => `Did you mean ${spellings.join(" or ")}?`);
}
