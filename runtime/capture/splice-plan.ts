// Works out, from its arguments, which range of an array a mutator can change. Only that range has to be copied.
import { sliceItems } from "../state/array-items.ts";
import { isObject } from "../state/values.ts";

const { min, max, trunc } = Math;

/** The range of an array that a call can replace, and what it puts there, if that is known beforehand. */
export interface SplicePlan {
  start: number;
  end: number;
  added?: unknown[];
}

/**
 * Converting an object to a number runs its code, and converting a bigint or symbol throws. We leave both to the
 * method.
 */
const needsConversion = (value: unknown) => isObject(value) || typeof value === "bigint" || typeof value === "symbol";

function planByPosition(name: string, length: number, args: unknown[]): SplicePlan {
  const integer = (argumentIndex: number, fallback: number) =>
    argumentIndex < args.length && args[argumentIndex] !== undefined
      ? trunc(args[argumentIndex] as number) || 0
      : fallback;
  const position = (argumentIndex: number, fallback: number) => {
    const index = integer(argumentIndex, fallback);
    return index < 0 ? max(length + index, 0) : min(index, length);
  };
  const range = (start: number, count: number) => ({ start, end: min(start + max(count, 0), length) });

  // The first three arguments are positions or counts, but for the items that `fill` and `splice` put in.
  const itemIndex = name === "fill" ? 0 : name === "splice" ? 2 : 3;
  if (args.some((value, index) => index < 3 && index !== itemIndex && needsConversion(value))) return range(0, length);
  if (name === "splice") {
    const { start, end } = range(position(0, 0), args.length === 1 ? length : integer(1, 0));
    return { start, end, added: sliceItems(args, 2, args.length) };
  }
  if (name === "fill" || name === "copyWithin")
    return range(position(name === "fill" ? 1 : 0, 0), position(2, length) - position(1, 0));
  return range(0, length);
}

export function planSplice(name: string, length: number, args: unknown[]): SplicePlan {
  if (name === "push") return { start: length, end: length, added: args };
  if (name === "unshift") return { start: 0, end: 0, added: args };
  if (name === "pop") return { start: max(length - 1, 0), end: length, added: [] };
  if (name === "shift") return { start: 0, end: min(1, length), added: [] };
  return planByPosition(name, length, args);
}
