import { MUTATING_FUNCTIONS, MUTATING_METHODS } from "../plugin/analysis/mutators.ts";
import type { Settings } from "../plugin/options.ts";

const WRITE_OPERATOR = /(?<![=!])=(?![=>])|\+\+|--|\bdelete\b|\bfor\b/;
const MUTATOR = new RegExp(
  `\\b(?:${[...MUTATING_METHODS, ...[...MUTATING_FUNCTIONS.values()].flat(), "call", "apply"].join("|")})\\b`,
);

/** Whether a file is worth parsing. It may say yes in vain, and must never say no wrongly. */
export function mayWrite(code: string, { properties, dynamic, reads }: Settings): boolean {
  // Almost any syntax can read. Without `reads`, a file that needs it gets an error.
  if (reads || code.includes("babel-plugin-onwrite/react")) return true;
  if (!/[.[]/.test(code)) return false;
  // A key that is observed in vain gets a warning.
  if (code.includes("babel-plugin-onwrite/runtime")) return true;
  // A class tells the runtime of its private fields, even if it never assigns one.
  if (code.includes(".#") && properties.some((pattern) => pattern.startsWith("#"))) return true;
  // An escape can spell any name, and a number has many spellings.
  const mayHideName = /\\u/.test(code) || (code.includes("[") && /\\|\[[\s(]*[\d./]/.test(code));
  if (dynamic && (mayHideName || MUTATOR.test(code))) return true;
  if (!WRITE_OPERATOR.test(code)) return false;
  if (mayHideName || (dynamic && /\[|\blength\b/.test(code))) return true;
  return properties.some((pattern) => pattern.split("*").every((part) => code.includes(part)));
}
