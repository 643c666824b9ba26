// What the plugin and the runtime must agree on about the gate. The plugin imports this file, so it imports nothing.

/**
 * The gate bit of a key, from the sum of its character codes: `"x"` is 120, and 120 % 16 is 8, so it has bit 8.
 * Published code holds these numbers, so the formula can never change.
 */
export function gateBit(key: unknown): number {
  let sum = 0;
  if (typeof key === "string") for (let index = 0; index < key.length; index++) sum += key.charCodeAt(index);
  return 1 << (sum & 15);
}
