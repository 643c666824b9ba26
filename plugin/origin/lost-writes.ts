// A write of the user's with no partner in the compiler's output was either dropped as dead code, or rewritten to something
// that we do not know for a write, as Svelte turns `this.#step = 2` into `$.set(this.#step, 2)`. Only the second needs a
// warning. Dead code takes its words with it, so a write was rewritten if most of its words still stand where they did.
import type * as t from "@babel/types";
import { groupBy } from "../group-by.ts";
import type { Types } from "../types.ts";
import type { UserSource, UserWrite } from "./user-source.ts";
import { indexAt, sharedWords, similarity, textsOf, type Word } from "./words.ts";

/** A write may assign a whole function. Its first words are enough. */
const WORDS_OF_A_WRITE = 6;
const WORDS_EACH_SIDE = 10;
const SIMILAR_ENOUGH = 0.5;

/** One version of the file, with only the words that the other has too. */
function index(all: Word[], other: Word[]) {
  const words = sharedWords(all, other);
  const places = groupBy([...words.keys()], (at) => words[at]!.text);
  const sides = (at: number) => [
    textsOf(words, at - WORDS_EACH_SIDE, at).reverse(),
    textsOf(words, at + 1, at + 1 + WORDS_EACH_SIDE),
  ];
  return { words, places, sides };
}

/** Markup may quote code, and that ends up in a string. A string of one word may be a key, and stays. */
function withoutProse(types: Types, program: t.Program, words: Word[]): Word[] {
  const prose = new Set<number>();
  types.traverseFast(program, (node) => {
    if (node.type !== "TemplateElement" && !(node.type === "StringLiteral" && /[^\p{ID_Continue}$]/u.test(node.value)))
      return;
    for (let at = indexAt(words, node.start!); at < indexAt(words, node.end!); at++) prose.add(at);
  });
  return words.filter((_, at) => !prose.has(at));
}

/** Those of the `unpaired` writes that are still in the compiler's output, in some other form. */
export function rewrittenAmong(
  types: Types,
  unpaired: UserWrite[],
  source: UserSource,
  compiled: { words: Word[]; program: t.Program },
): UserWrite[] {
  if (!unpaired.length) return [];
  const codeWords = withoutProse(types, compiled.program, compiled.words);
  const [user, output] = [index(source.words, codeWords), index(codeWords, source.words)];

  function score(inUser: number, inOutput: number): number {
    const [ours, theirs] = [user.sides(inUser), output.sides(inOutput)];
    return (similarity(ours[0]!, theirs[0]!) + similarity(ours[1]!, theirs[1]!)) / 2;
  }

  const wordsIn = ({ start, end }: UserWrite) =>
    source.words.slice(indexAt(source.words, start), indexAt(source.words, end)).slice(0, WORDS_OF_A_WRITE);
  const unpairedWords = new Set(unpaired.flatMap(wordsIn));

  /** In `if (DEV) o.x = 1; use(o.x)`, the `x` that is left is the second one: that fits it better. */
  function isStillThere({ text, offset }: Word): boolean {
    const at = indexAt(user.words, offset);
    const rivals = user.places.get(text)?.filter((rival) => !unpairedWords.has(user.words[rival]!));
    return !!output.places.get(text)?.some((place) => {
      const fit = score(at, place);
      return fit >= SIMILAR_ENOUGH && rivals!.every((rival) => score(rival, place) < fit);
    });
  }

  /**
   * A write to `#n` or `super.n` may be lowered past recognition. If its name occurs as often as before, perhaps as
   * `_Cart_n`, no use of it was dropped. Other names would be miscounted, since a compiler's helpers use them too.
   */
  function keepsEveryUse({ key, offset }: UserWrite): boolean {
    const at = indexAt(source.words, offset);
    if (!key?.startsWith("#") && source.words[at - 1]?.text !== "super") return false;
    const name = source.words[at]?.text;
    const countIn = (words: Word[]) => words.filter(({ text }) => text === name || text.endsWith(`_${name}`)).length;
    return countIn(codeWords) >= countIn(source.words);
  }

  const keepsMostWords = (write: UserWrite) => wordsIn(write).filter(isStillThere).length * 2 > wordsIn(write).length;
  return unpaired.filter((write) => keepsEveryUse(write) || keepsMostWords(write));
}

/** A compiler for older engines rewrites private names and `super`, which a later target cures. */
export function lostWriteWarning({ key, isCall }: UserWrite, site: string): string {
  const what = isCall ? `call of ${key}` : key === null ? "write" : `write to ${JSON.stringify(key).slice(1, -1)}`;
  return `the ${what} at ${site} cannot be seen, because the file's compiler rewrote it. If that compiler has a target, set it to ES2022 or later. If nobody observes this write, put // onwrite-ignore before it.`;
}
