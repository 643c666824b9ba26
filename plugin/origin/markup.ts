// A Vue, Svelte, Astro or HTML file is markup with scripts in it. Babel can parse the scripts. The handlers in the
// markup, such as `@click="cart.count++"`, are found by their text.
import { MUTATING_METHODS } from "../analysis/mutators.ts";
import type { Mention } from "./pair.ts";

export interface Range {
  start: number;
  end: number;
}

const OPENING_TAG = /<script\b(?:"[^"]*"|'[^']*'|[^"'>])*>/g;
const FRONTMATTER = /^(\s*---)(.*?)^---/ms;

export function scriptsIn(text: string): Range[] {
  const scripts: Range[] = [];
  const frontmatter = FRONTMATTER.exec(text);
  if (frontmatter?.index === 0) scripts.push({ start: frontmatter[1]!.length, end: frontmatter[0].length - 3 });
  for (const { 0: tag, index } of text.matchAll(OPENING_TAG)) {
    const end = text.indexOf("</script", index);
    const isInScript = index < (scripts.at(-1)?.end ?? 0);
    if (end >= 0 && !isInScript && !tag.endsWith("/>")) scripts.push({ start: index + tag.length, end });
  }
  return scripts;
}

/** A script with spaces in place of the markup before it, so that its positions are those of the whole file. */
export const scriptText = (text: string, { start, end }: Range): string =>
  text.slice(0, start).replace(/[^\r\n]/g, " ") + text.slice(start, end);

const MEMBER = /(?<=[\p{ID_Continue}$)\]!?]\s*)\.\s*([\p{ID_Continue}$]+)|(?<=[\p{ID_Continue}$)\]!])\[/gu;
const VARIABLE = /(?<![\p{ID_Continue}$.]|\w-)[\p{ID_Start}_$][\p{ID_Continue}$]*(?![\p{ID_Continue}$.[(])/gu;

/** What follows the target of a write. The `=` of an attribute, as in `value="…"` or `value={…}`, does not count. */
const WRITING_SUFFIX = /^\s*(\+\+|--|[-+*/%&|^?]*=(?![=>"{]))/;
const WRITING_PREFIX = /(\+\+|--|delete\s+)$/;
const BINDING = /(v-model\S*=["']|bind:\w+=["']?\{)\s*$/;

/** Where the brackets that open or close at `from` close or open. `step` is 1 or -1. */
function otherBracket(text: string, from: number, step: number): number {
  let depth = 0;
  for (let at = from; at >= 0 && at < text.length; at += step) {
    if ("([".includes(text[at]!)) depth++;
    if (")]".includes(text[at]!)) depth--;
    if (!depth) return at;
  }
  return from;
}

/** The start of the object that ends at `end`, as in `rows.find(isFirst)` before `.done`. */
function startOfObject(text: string, end: number): number {
  let start = end;
  for (; start > 0; start--) {
    const character = text[start - 1]!;
    if (")]".includes(character)) start = otherBracket(text, start - 1, -1) + 1;
    else if (!/[\p{ID_Continue}$.?]/u.test(character)) break;
  }
  return start;
}

/** The range is that of the write's target. A binding is not certain: on a server, it only reads. */
export type MarkupWrite = Mention & Range & { isCertain: boolean };

/** Everything outside `scripts` that a framework might compile to a write. */
export function writesInMarkup(text: string, scripts: Range[]): MarkupWrite[] {
  const found: MarkupWrite[] = [];
  function judge(start: number, end: number, key: string | null) {
    const [before, after] = [text.slice(Math.max(0, start - 40), start), text.slice(end, end + 40)];
    const prefix = WRITING_PREFIX.exec(before)?.[0] ?? "";
    const isCall = /^(\?\.)?\(/.test(after);
    const isCertain = isCall ? MUTATING_METHODS.has(key!) : !!prefix || WRITING_SUFFIX.test(after);
    const guess = isCall || isCertain || BINDING.test(before) ? ("write" as const) : ("read" as const);
    return { start: start - prefix.length, end, key, isCall, isCertain, guess };
  }

  for (const { 0: member, 1: key = null, index } of text.matchAll(MEMBER)) {
    const end = key === null ? otherBracket(text, index, 1) + 1 : index + member.length;
    found.push({ ...judge(startOfObject(text, index), end, key), offset: index + 1, hasOwner: true });
  }
  // Vue compiles `count++` to `$setup.count++` or to `count.value++`.
  for (const { 0: name, index } of text.matchAll(VARIABLE)) {
    const write = { ...judge(index, index + name.length, name), isCertain: false };
    if (write.guess === "read") continue;
    found.push({ ...write, offset: index, hasOwner: false });
    found.push({ ...write, guess: "read", key: "value", offset: index + name.length, hasOwner: true });
  }
  return found.filter(({ offset }) => !scripts.some(({ start, end }) => start <= offset && offset < end));
}
