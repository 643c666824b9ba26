// The gate is a number that compiled code tests before it calls the runtime. Each key belongs to one of its 16 bits.
import { audiencesChanged, hub } from "./hub.ts";

export const ALL_BITS = 0xffff;

/** The gate bit of a key. The plugin writes the same number into compiled code, so it can never change. */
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

function count(bits: number, isWide: boolean, step: number): void {
  const total = (hub.gateCounts.get(bits) ?? 0) + step;
  if (total) hub.gateCounts.set(bits, total);
  else hub.gateCounts.delete(bits);
  if (isWide) hub.wide += step;
  audiencesChanged();
  hub.gate = 0;
  for (const open of hub.gateCounts.keys()) hub.gate |= open;
  for (const mirror of hub.gateMirrors) mirror(hub.gate);
}

/** Sends compiled writes with these bits to the runtime, until the returned function is called. */
export function openGate(bits: number, isWide: boolean): () => void {
  let isOpen = true;
  count(bits, isWide, 1);
  return () => {
    if (isOpen) count(bits, isWide, -1);
    isOpen = false;
  };
}
