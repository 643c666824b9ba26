// Tells which of the user's writes each write in another compiler's output came from.
//
// A source map cannot: most builds make none, and a map also gives a position to what the compiler added, such as the
// assignment that a class field becomes. But a compiler keeps a write's key and most of the words around it. So among
// the writes to one key, those with the most similar surroundings are paired. What is left over, the compiler added.
import { groupBy } from "../group-by.ts";
import { indexAt, sharedWords, similarity, textsOf, type Word } from "./words.ts";

/** A write, as far as pairing cares. In `cart.items.push(x)`, the key is `push` and the owner is `items`. */
export interface Mention {
  /** `null` if it is computed. */
  key: string | null;
  isCall: boolean;
  /** Where the key stands in the text. */
  offset: number;
  /** Whether the word before the key names the object. It does not for a variable or a definition. */
  hasOwner: boolean;
  /** The name of the function that holds it. */
  within?: string | undefined;
  /** Found in markup, which we cannot parse. A `"read"` there may still be a write that we did not recognise. */
  guess?: "write" | "read";
}

export interface Version<Item> {
  words: Word[];
  writes: Item[];
}

interface Described<Item> {
  item: Item & Mention;
  owner: string | undefined;
  /** The word after the key, which usually starts the value. It tells the two branches of an `if` apart. */
  next: string | undefined;
  /** The words on each side of the key, nearest first. */
  before: string[];
  after: string[];
}

type Score = (user: Described<unknown>, compiled: Described<unknown>) => number | undefined;

const WORDS_EACH_SIDE = 16;

/** Among many writes to one key, each is compared with only this many at about its place in the other version. */
const NEIGHBOURS = 48;

/** Below this similarity, writes to differently named objects are taken to be different writes. */
const SIMILAR_ENOUGH = 0.3;

/** Added to a similarity for the same owner, for the same next word, and for the same function around the write. */
const SAME_NAME_BONUS = 0.2;

function describe<Item extends Mention>({ words, writes }: Version<Item>, other: Word[]): Described<Item>[] {
  const shared = sharedWords(words, other);
  return writes
    .toSorted((a, b) => a.offset - b.offset)
    .map((item) => {
      const at = indexAt(shared, item.offset);
      return {
        item,
        owner: item.hasOwner ? words[indexAt(words, item.offset) - 1]?.text : undefined,
        next: words[indexAt(words, item.offset) + 1]?.text,
        before: textsOf(shared, at - WORDS_EACH_SIDE, at).reverse(),
        after: textsOf(shared, at, at + WORDS_EACH_SIDE),
      };
    });
}

const kindOf = ({ item }: Described<unknown>) => (item.isCall ? "call" : "store");
const keyOf = (write: Described<unknown>) => `${kindOf(write)} ${JSON.stringify(write.item.key)}`;
const surroundingsOf = (write: Described<unknown>) => [keyOf(write), ...write.before, "|", ...write.after].join(" ");

function surroundingsScore(user: Described<unknown>, compiled: Described<unknown>): number {
  const score = (similarity(user.before, compiled.before) + similarity(user.after, compiled.after)) / 2;
  if (user.item.guess === "read") return score - 1;
  const isInSameFunction = !!user.item.within && user.item.within === compiled.item.within;
  return score + (isInSameFunction ? SAME_NAME_BONUS : 0) + (user.next === compiled.next ? SAME_NAME_BONUS : 0);
}

/** The owner may differ: the compiler has put the object in a temporary, or renamed it. */
const withSameKey: Score = (user, compiled) => {
  const score = surroundingsScore(user, compiled);
  if (user.owner === compiled.owner || (user.item.guess && !user.item.hasOwner)) return score + SAME_NAME_BONUS;
  // Markup looks little like what it becomes: `o.x++` may be `o.value.x++` in a render function. Such a pair comes last.
  if (user.item.guess) return user.item.guess === "write" ? score - 2 : undefined;
  return score >= SIMILAR_ENOUGH ? score : undefined;
};

/**
 * The compiler has folded `o[Key.A]` to `o[0]`, put the key of `o["a"] ??= 1` in a temporary, or lowered `a.push?.(x)` to
 * `_method.call(a, x)`.
 */
const withOtherKey: Score = (user, compiled) => {
  const { key } = compiled.item;
  const isLowered = user.item.isCall ? key === "call" || key === "apply" : key === null && !user.item.guess;
  const mayBeSame = user.item.key === null || isLowered;
  return mayBeSame && surroundingsScore(user, compiled) >= SIMILAR_ENOUGH ? withSameKey(user, compiled) : undefined;
};

/** Maps each write of `compiled` that the user wrote to that write in `original`. */
export function pairWrites<User extends Mention, Compiled extends Mention>(
  original: Version<User>,
  compiled: Version<Compiled>,
): Map<Compiled, User> {
  const users = describe(original, compiled.words);
  const outputs = describe(compiled, original.words);
  const pairs = new Map<Compiled, User>();
  const taken = new Set<User>();

  /**
   * Pairs the unpaired writes for which `nameOf` is equal, the best scores first. Equal scores keep the writes' order.
   */
  function pairBy(nameOf: (write: Described<unknown>) => string, score: Score): void {
    const singles = users.filter(({ item }) => !taken.has(item));
    const candidates = groupBy(singles, nameOf);
    const waiting = outputs.filter(({ item }) => !pairs.has(item));
    for (const [name, group] of groupBy(waiting, nameOf)) {
      // Markup has guesses by the hundred, which must not push a script's writes out of reach.
      const lists = [...groupBy(candidates.get(name) ?? [], ({ item }) => item.guess).values()];
      const options = group.flatMap((output, index) => {
        const neighbours = lists.flatMap((others) => {
          const middle = Math.floor((index * others.length) / group.length);
          return others.slice(Math.max(0, middle - NEIGHBOURS), middle + NEIGHBOURS);
        });
        return neighbours.flatMap((user) => {
          const points = score(user, output);
          return points === undefined ? [] : { user: user.item, output: output.item, points };
        });
      });
      for (const { user, output } of options.sort((a, b) => b.points - a.points)) {
        if (taken.has(user) || pairs.has(output)) continue;
        taken.add(user);
        pairs.set(output, user);
      }
    }
  }

  // Most writes have just the surroundings that they had, and need no score.
  pairBy(surroundingsOf, (user, output) => (user.item.guess || user.owner !== output.owner ? undefined : 1));
  pairBy(keyOf, withSameKey);
  pairBy(kindOf, withOtherKey);
  return pairs;
}
