// The gate is a number that compiled code tests before it calls the runtime. Each key belongs to one of its 16 bits.
import { gateBit } from "./gate-bit.ts";
import { audiencesChanged, shared } from "./shared.ts";

export const ALL_BITS = 0xffff;

/** The bits of these keys; without keys, all. */
export function gateBits(keys: Iterable<unknown> | undefined): number {
  let bits = keys ? 0 : ALL_BITS;
  for (const key of keys ?? []) bits |= gateBit(key);
  return bits;
}

/**
 * Whether every subscription was opened with `isNamed`. Earlier releases count theirs only in `gateCounts`, so we
 * compare that total with `shared.named`.
 */
export function hearsOnlyNames(): boolean {
  let others = -(shared.named ?? 0);
  for (const count of shared.gateCounts.values()) others += count;
  return !others;
}

/** Counts one subscription in (`step` is 1) or out (-1), and gives the new gate to each copy of `/internal`. */
function updateGate(bits: number, hearsAnyObject: boolean, isNamed: boolean, step: number): void {
  const total = (shared.gateCounts.get(bits) ?? 0) + step;
  if (total) shared.gateCounts.set(bits, total);
  else shared.gateCounts.delete(bits);
  if (hearsAnyObject) shared.wide += step;
  if (isNamed) shared.named = (shared.named ?? 0) + step;
  audiencesChanged();
  shared.gate = 0;
  for (const open of shared.gateCounts.keys()) shared.gate |= open;
  for (const setGate of shared.gateMirrors) setGate(shared.gate);
}

/**
 * Sends compiled writes with these bits to the runtime, until the returned function is called.
 * `hearsAnyObject` says that objects with no registry may be heard too.
 * `isNamed` says that the keys are names such as `total`, which neither `o[1] = v` nor a collection's method can
 * change.
 */
export function openGate(bits: number, hearsAnyObject: boolean, isNamed = false): () => void {
  let isOpen = true;
  updateGate(bits, hearsAnyObject, isNamed, 1);
  return () => {
    if (isOpen) updateGate(bits, hearsAnyObject, isNamed, -1);
    isOpen = false;
  };
}
