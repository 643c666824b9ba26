// People ask about a change that they did not expect. So each sign of an unexpected one adds points to its rank.
import { isInDependency } from "../../../tracer/core/text.ts";
import type { Counted } from "../../tracing/blocks.ts";

export const isOwn = (site: string | undefined): boolean => !!site && !isInDependency(site);

/** In a trace, a value that JSON cannot hold is an object. */
const typeOf = (value: unknown) => (value === null ? "null" : typeof value);

/** `_cache`, `$$id`, `#count` or a symbol, anywhere on the path. */
const PRIVATE_KEY = /\.[_$#]|\[Symbol\(/;

export function surpriseOf(change: Counted): number {
  const { type, object, path, site, made, caller, oldValue, value, from, to, compared, past, copied, setup } = change;
  const isByOther = isInDependency(site) || !!compared;
  const hadValue = type === "update" && oldValue !== undefined && oldValue !== null;
  const signs: [boolean, number][] = [
    // The object is the user's own, and not one that happens to have the same key.
    [(isOwn(made) || !isByOther) && !copied, 8],
    [to === "NaN" && from !== "NaN", 6],
    [!setup, 6],
    [isByOther && isOwn(made), 4],
    [type === "delete" || (hadValue && typeOf(oldValue) !== typeOf(value)), 3],
    // A new key takes nothing away, and one that is `undefined` adds nothing either.
    [type !== "add", 2],
    [type !== "add" || to !== "undefined", 2],
    [!PRIVATE_KEY.test(path), 2],
    // A package fills its prototypes as it loads.
    [!object.endsWith(".prototype"), 2],
    // The user can find a write that uses the name without us.
    [!!past, 1],
    [!!caller, 1],
  ];
  return signs.reduce((sum, [holds, points]) => sum + (holds ? points : 0), 0);
}
