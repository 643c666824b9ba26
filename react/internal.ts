// What code that is compiled with `components` imports. Published libraries contain these calls, so they never change.
import { untracked } from "../runtime/state/shared.ts";
import { isObject } from "../runtime/state/values.ts";
import { openRender } from "./component.ts";
import { engine } from "./engine.ts";
import { createMemo, reuse, type Memo } from "./memo.ts";

export { endRender, startRender } from "./component.ts";

interface MemoCell {
  compute: () => unknown;
  memo: Memo;
  /** Whether it was computed for the render that is about to ask for it. */
  isNew: boolean;
}

/** `useMemo(f, deps)` is `fromCell(useMemo(toCell(f), deps))`. */
export const toCell = (compute: () => unknown) => (): MemoCell => ({ compute, memo: createMemo(compute), isNew: true });

export function fromCell(cell: MemoCell): unknown {
  if (!reuse(cell.memo) && !cell.isNew) cell.memo = createMemo(cell.compute);
  cell.isNew = false;
  return cell.memo.value;
}

let blockInputs: unknown[] | undefined;

/**
 * React Compiler's `if (isChanged) { … }` is `if (isStale($, slot, isChanged, inputs)) runBlock($, slot, () => { … })`.
 * `inputs` are the variables that the compiler takes for constants, which they are not if they hold what was read.
 */
export function isStale(cache: unknown[], slot: number, isChanged: boolean, inputs?: unknown[]): boolean {
  if (!isChanged && reuse(cache[slot], inputs)) return false;
  blockInputs = inputs;
  return true;
}

export function runBlock(cache: unknown[], slot: number, block: () => void): void {
  const inputs = blockInputs;
  blockInputs = undefined;
  cache[slot] = createMemo(block, inputs, cache);
}

/** For a function whose result React follows by itself, or needs only once: `getSnapshot`, or an initial state. */
export const untrack = (value: unknown): unknown =>
  typeof value === "function" ? (...args: unknown[]) => untracked(() => value(...args)) : value;

/** A ref is not state: a write to its `current` renders nothing. */
export function markRef(ref: unknown): unknown {
  if (isObject(ref) && openRender()) engine().refs.add(ref);
  return ref;
}
