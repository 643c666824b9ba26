import { sliceItems } from "../state/array-items.ts";
import { typedLength } from "../state/natives.ts";
import { apply, attempt, isArray, isObject, isProxy, isView, type Method, type Site } from "../state/values.ts";
import { reportDifference } from "./arrays.ts";
import { planSplice, type SplicePlan } from "./splice-plan.ts";

/** How many items `set` will copy, if that can be told without running code. */
function sourceLength(source: unknown): number | undefined {
  if (!isObject(source) || isProxy(source)) return undefined;
  return isView(source) ? attempt(typedLength, source) : isArray(source) ? source.length : undefined;
}

export function planTypedSplice(name: string, length: number, args: unknown[]): SplicePlan {
  if (name !== "set") return planSplice(name, length, args);
  const offset = args[1] ?? 0;
  if (typeof offset !== "number" || offset < 0) return { start: 0, end: length };
  const start = Math.min(Math.trunc(offset) || 0, length);
  return { start, end: Math.min(start + (sourceLength(args[0]) ?? length), length) };
}

/** Calls a typed array's mutator, and reports one splice that keeps the length. */
export function mutateTypedArray(name: string, method: Method, view: unknown[], args: unknown[], site: Site): unknown {
  const length = attempt(typedLength, view) ?? 0;
  const { start, end } = planTypedSplice(name, length, args);
  const removed = sliceItems(view, start, end);
  try {
    return apply(method, view, args);
  } finally {
    reportDifference(view, length, start, removed, length, site);
  }
}
