import { isObject } from "./values.ts";

/** Throws unless `isMet`. `expected` completes "expected …". */
export function checkArgument(isMet: unknown, expected: string, actual: unknown): asserts isMet {
  if (!isMet) throw new TypeError(`onwrite: expected ${expected}, got ${actual === null ? "null" : typeof actual}`);
}

export function checkTarget(target: unknown): asserts target is object {
  checkArgument(isObject(target), "an object to observe", target);
}

export const isKey = (value: unknown): value is PropertyKey =>
  typeof value === "string" || typeof value === "number" || typeof value === "symbol";
