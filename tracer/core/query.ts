// `cli/trace/` turns records into the entries of a trace. It runs in Node and in pages, so it imports nothing of either.
import { createMatcher } from "../../plugin/options.ts";

/** The global through which compiled code reaches the tracer. */
export const TRACER = "__onwriteTrace";

/** What the user is looking for. */
export interface Hunt {
  watch: string[];
  isDeep: boolean;
  hasVariables: boolean;
  hasCreated: boolean;
  hasStack: boolean;
  hasBreak: boolean;
}

/** One `--watch`. */
export interface Watched {
  text: string;
  steps: string[];
  matches: ((key: unknown) => boolean)[];
}

function stepMatcher(step: string, isFirst: boolean): (key: unknown) => boolean {
  if (step === "*" && !isFirst) return () => true;
  const matches = step.includes("*") ? createMatcher([step]) : (name: string) => name === step;
  return (key) => (typeof key === "string" ? matches(key) : typeof key === "number" && !isFirst && matches(`${key}`));
}

/** `a.b[0].c` is `a.b.0.c`. */
export const stepsOf = (text: string): string[] => text.replace(/\[(\d+|\*)]/g, ".$1").split(".");

/** A text with dots is a path, and also one key that has dots in it. */
export function parseWatches(texts: string[]): Watched[] {
  const watched = (text: string, steps: string[]) => ({
    text,
    steps,
    matches: steps.map((step, at) => stepMatcher(step, !at)),
  });
  return texts.flatMap((text) => {
    const steps = stepsOf(text);
    return steps.length > 1 && steps.every(Boolean)
      ? [watched(text, steps), watched(text, [text])]
      : [watched(text, [text])];
  });
}

export const GLOBAL_NAMES = /^(globalThis|global|window|self)$/;
