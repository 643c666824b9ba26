// The option `ignore`.
import { checkArgument } from "./arguments.ts";
import type { Options } from "./types.ts";
import { isArray, isSet } from "./values.ts";

export type IgnoredKeys = Set<unknown> | undefined;

export function ignoredKeys({ ignore }: Options): IgnoredKeys {
  if (ignore === undefined) return undefined;
  checkArgument(isArray(ignore), "an array of keys as ignore", ignore);
  for (const key of ignore)
    checkArgument(typeof key === "string" || typeof key === "symbol", "strings or symbols in ignore", key);
  return new Set(ignore);
}

/** A set's member is data and no key, so `tags.add("cache")` is heard even where `cache` is ignored. */
export const isIgnored = (ignored: IgnoredKeys, target: unknown, key: unknown): boolean =>
  !!ignored?.has(key) && !isSet(target as object);
