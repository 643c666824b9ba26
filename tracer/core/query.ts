// What the user asks for on the command line, and the paths that each `--watch` stands for.
import { createMatcher } from "../../plugin/options.ts";

/** The global through which compiled code reaches the tracer. */
export const TRACER_GLOBAL = "__onwriteTrace";

/** The flags that decide which changes are reported, and with what. `hasStack` says that `--stack` was given. */
export interface Query {
  command: "run" | "why" | "audit";
  watch: string[];
  isDeep: boolean;
  hasVariables: boolean;
  hasCreated: boolean;
  hasStack: boolean;
  hasBreak: boolean;
}

/** One `--watch`, split into keys: `state.rows.*` has three steps. `matches[i]` tests a key against `steps[i]`. */
export interface WatchPath {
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

/** `--watch a.b` can mean the path `a` → `b` or the one key `"a.b"`, so such a text gives two paths. */
export function parseWatchPaths(texts: string[]): WatchPath[] {
  const watchPath = (text: string, steps: string[]) => ({
    text,
    steps,
    matches: steps.map((step, at) => stepMatcher(step, !at)),
  });
  return texts.flatMap((text) => {
    const steps = stepsOf(text);
    return steps.length > 1 && steps.every(Boolean)
      ? [watchPath(text, steps), watchPath(text, [text])]
      : [watchPath(text, [text])];
  });
}

export const GLOBAL_NAMES = /^(globalThis|global|window|self)$/;
