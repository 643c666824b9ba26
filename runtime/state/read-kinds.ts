// What the plugin and the runtime must agree on about reads. The plugin imports this file, so it imports nothing.

/**
 * How much of a value compiled code reads. Published code holds these strings, so they never change.
 * - `"keys"`: which keys it has, as in `for (key in o)`;
 * - `"all"`: its keys and their values, as in `{ ...o }`;
 * - `"deep"`: those of every object below it too;
 * - `"replacer"`: the value is the second argument of `JSON.stringify`, to be wrapped;
 * - `"handed"`: all below it, if the running function is pure. The value goes to code that is not compiled;
 * - `"made"`: nothing. The running function has just made the value;
 * - a `Shape`: what a destructuring pattern takes.
 */
export type ReadKind = "keys" | "all" | "deep" | "replacer" | "handed" | "made" | Shape;

/** What a destructuring pattern takes from a value. */
export interface Shape {
  /** The keys that an object pattern names, and whether it also takes the rest. */
  keys?: string[];
  all?: true;
  /** What is read of the values under some keys. */
  inside?: [string, ReadKind][];
  /** What is read of the items, one by one or each alike. */
  items?: (ReadKind | null)[];
  each?: ReadKind;
  /** For `get.call(value)`: the function `get`. The value is read whole only if that is a built-in. */
  receiverOf?: unknown;
  /**
   * The name of the value's getter that is running, if all that it reads is tracked. See `markGetter` in the plugin.
   */
  getter?: string;
}

/** Compiled code puts this string in a function's text, where the runtime looks for it. Minifiers keep it. */
export const COMPILED_MARK = "@onwrite";

/** The array methods that also read the arrays inside an array. */
export const FLATTENS = /^(join|flat|toString)$/;

/** Methods whose first argument is the one entry that they read. */
export const READS_ENTRY = /^(get|has|getOrInsert(Computed)?)$/;
