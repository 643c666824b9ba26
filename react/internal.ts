// What code that is compiled with `components` imports. Published libraries contain these calls, so they never change.
import * as React from "react";
import { untracked } from "../runtime/state/shared.ts";
import { isObject, peek } from "../runtime/state/values.ts";
import { inCommit, joinPass } from "./commit.ts";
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

/** `isAutomatic` says that the block stands for no `useMemo` of the user's. */
export function runBlock(cache: unknown[], slot: number, block: () => void, isAutomatic?: boolean): void {
  const inputs = blockInputs;
  blockInputs = undefined;
  cache[slot] = createMemo(block, { inputs, cache, isAutomatic });
}

/** For a function whose result React follows by itself, or needs only once: `getSnapshot`, or an initial state. */
export function untrack(value: unknown): unknown {
  if (value === React.createRef) return () => markRef(React.createRef());
  return typeof value === "function" ? (...args: unknown[]) => untracked(() => value(...args)) : value;
}

/** For the function that is given to `useEffect` and its like. Any other value is returned as it is. */
export function markEffect(effect: unknown): unknown {
  if (typeof effect !== "function") return effect;
  // The component may not be tracked, and its render starts a pass all the same.
  joinPass();
  return inCommit(effect);
}

/** For the result of `useRef` or `createRef`, and for the prop `ref`. A ref is not state: `current` renders nothing. */
export function markRef(ref: unknown): unknown {
  if (typeof ref === "function") return markEffect(ref);
  if (isObject(ref) && openRender()) engine().refs.add(ref);
  return ref;
}

/** For an element's props, which may have a `ref`. */
export function markProps(props: unknown): unknown {
  const ref = isObject(props) && peek(props, "ref");
  const marked = markRef(ref);
  return marked === ref ? props : { ...(props as object), ref: marked };
}
