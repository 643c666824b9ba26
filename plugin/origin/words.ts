// A text as a list of words. Two versions of one file are compared by the words around each write.
import type * as t from "@babel/types";

export interface Word {
  text: string;
  offset: number;
}

/** Names, numbers, and the operators that write. */
const WORD = /[\p{ID_Continue}$]+|\+\+|--|[-+*/%&|^?]+=/gu;

/** A compiler renames `this` to `_this2`, `#count` to `_count` and `row` to `row_1`. */
const withoutRenaming = (word: string) => word.replace(/^_+|(?<=[a-z])[_$]?\d+$/gi, "");

/** Leaves out the comments, which one version may have and the other not. */
export function wordsOf(text: string, comments: readonly t.Comment[]): Word[] {
  const words: Word[] = [];
  let next = 0;
  for (const { 0: word, index: offset } of text.matchAll(WORD)) {
    while (next < comments.length && comments[next]!.end! <= offset) next++;
    if (next === comments.length || offset < comments[next]!.start!)
      words.push({ text: withoutRenaming(word), offset });
  }
  return words;
}

/** Drops the words that `other` lacks: types on one side, and a compiler's helpers and temporaries on the other. */
export function sharedWords(words: Word[], other: Word[]): Word[] {
  const known = new Set(other.map(({ text }) => text));
  return words.filter(({ text }) => known.has(text));
}

/** The index of the first word at or after `offset`. */
export function indexAt(words: Word[], offset: number): number {
  let [low, high] = [0, words.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (words[middle]!.offset < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

export const textsOf = (words: Word[], from: number, to: number): string[] =>
  words.slice(Math.max(from, 0), to).map(({ text }) => text);

/** From 0 to 1: how many words of `ours` are in `theirs` too. Those at the start of both lists count most. */
export function similarity(ours: string[], theirs: string[]): number {
  let [found, most] = [0, 0];
  const taken: boolean[] = [];
  ours.forEach((word, index) => {
    most += 1 / (index + 2);
    let at = theirs.indexOf(word);
    while (taken[at]) at = theirs.indexOf(word, at + 1);
    if (at < 0) return;
    taken[at] = true;
    found += 1 / (Math.max(index, at) + 2);
  });
  return most ? found / most : 1;
}
