// The gate is a number that compiled code tests before it calls the runtime. Each key belongs to one of its 16 bits.
import { audiencesChanged, shared } from "./shared.ts";

export const ALL_BITS = 0xffff;

/**
 * The gate bit of a key, from the sum of its character codes: `"x"` is 120, and 120 % 16 is 8, so it has bit 8. The
 * plugin writes the same number into compiled code, so the formula can never change.
 */
export function gateBit(key: unknown): number {
  let sum = 0;
  if (typeof key === "string") for (let index = 0; index < key.length; index++) sum += key.charCodeAt(index);
  return 1 << (sum & 15);
}

/** The bits of these keys; without keys, all. */
export function gateBits(keys: Iterable<unknown> | undefined): number {
  let bits = keys ? 0 : ALL_BITS;
  for (const key of keys ?? []) bits |= gateBit(key);
  return bits;
}

/** Counts one subscription in (`step` is 1) or out (-1), and gives the new gate to each copy of `/internal`. */
function updateGate(bits: number, hearsAnyObject: boolean, step: number): void {
  const total = (shared.gateCounts.get(bits) ?? 0) + step;
  if (total) shared.gateCounts.set(bits, total);
  else shared.gateCounts.delete(bits);
  if (hearsAnyObject) shared.wide += step;
  audiencesChanged();
  shared.gate = 0;
  for (const open of shared.gateCounts.keys()) shared.gate |= open;
  for (const setGate of shared.gateMirrors) setGate(shared.gate);
}

/**
 * Sends compiled writes with these bits to the runtime, until the returned function is called.
 * `hearsAnyObject` says that objects with no registry may be heard too.
 */
export function openGate(bits: number, hearsAnyObject: boolean): () => void {
  let isOpen = true;
  updateGate(bits, hearsAnyObject, 1);
  return () => {
    if (isOpen) updateGate(bits, hearsAnyObject, -1);
    isOpen = false;
  };
}
