// Most compilers drop comments, `// onwrite-ignore` among them. A write learns that it is ignored from the write that it
// is paired with, but reads are not paired. So the comment is put back, on the statement that has the same words.
import type * as t from "@babel/types";
import type { Types } from "../types.ts";
import { indexAt, sharedWords, similarity, textsOf, type Word } from "./words.ts";

/** A statement with fewer of its words is another one: the compiler has dropped the one that we look for. */
const SHARE_OF_WORDS = 0.6;

const WORDS_BEFORE = 8;

function describe(words: Word[], node: t.Node) {
  const start = indexAt(words, node.start!);
  return {
    node,
    inside: textsOf(words, start, indexAt(words, node.end!)),
    before: textsOf(words, start - WORDS_BEFORE, start).reverse(),
  };
}

/** From 0 to 1: the share of words that two lists have in common, in any order. */
function overlap(ours: string[], theirs: string[]): number {
  const counts = new Map<string, number>();
  for (const word of ours) counts.set(word, (counts.get(word) ?? 0) + 1);
  const common = theirs.filter((word) => counts.get(word) && counts.set(word, counts.get(word)! - 1));
  return common.length / Math.max(ours.length, theirs.length, 1);
}

export function restoreIgnoreComments(
  t: Types,
  original: { words: Word[]; ignored: t.Node[] },
  compiled: { words: Word[]; program: t.Program },
): void {
  const userWords = sharedWords(original.words, compiled.words);
  const compiledWords = sharedWords(compiled.words, original.words);
  const statements: ReturnType<typeof describe>[] = [];
  t.traverseFast(compiled.program, (node) => {
    const canBeIgnored = t.isStatement(node) || t.isMethod(node) || t.isProperty(node) || t.isFunction(node);
    if (canBeIgnored && node.loc) statements.push(describe(compiledWords, node));
  });

  for (const ignored of original.ignored.map((node) => describe(userWords, node))) {
    let best: { node: t.Node; score: number } | undefined;
    for (const { node, inside, before } of statements) {
      const share = inside.length * SHARE_OF_WORDS > ignored.inside.length ? 0 : overlap(ignored.inside, inside);
      // What stands before a statement only decides between statements that are alike.
      const score = share + similarity(ignored.before, before) / 10;
      if (share >= SHARE_OF_WORDS && score > (best?.score ?? 0)) best = { node, score };
    }
    if (best) t.addComment(best.node, "leading", " onwrite-ignore ");
  }
}
