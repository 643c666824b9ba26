import type { ReadKind } from "../../runtime/state/read-kinds.ts";

/** Names under which an Array, a Map, a Set or a Date is read. Whether a read really is one shows only at run time. */
export const READING_NAMES =
  /^(size|at|concat|entries|every|filter|find(Last)?(Index)?|flat(Map)?|forEach|includes|(last)?[iI]ndexOf|join|keys|map|reduce(Right)?|slice|some|subarray|to(Reversed|Sorted|Spliced|JSON|\w*String)|values|valueOf|with|has(Own(Property)?)?|get([A-Z]\w*)?|union|intersection|(symmetricD|d)ifference|is(Subset|Superset)Of|isDisjointFrom)$/;

/** Methods that also read all of their arguments. */
export const READS_ARGUMENTS =
  /^(concat|union|intersection|(symmetricD|d)ifference|is(Subset|Superset)Of|isDisjointFrom)$/;

/** Methods whose first argument decides what they read: one entry, or the arrays that a callback gives. */
export const READS_BY_ARGUMENT = /^(get|has|getOrInsert(Computed)?|hasOwnProperty|flatMap)$/;

/** How global functions read their first argument. `"key"` is the one key that the second argument names. */
export const READING_FUNCTIONS = new Map<string, ReadKind | "key">([
  ...["Object.keys", "Object.getOwnPropertyNames", "Object.getOwnPropertySymbols", "Reflect.ownKeys"].map(
    (name) => [name, "keys"] as const,
  ),
  ...["Object.values", "Object.entries", "Object.getOwnPropertyDescriptors", "Object.groupBy", "Map.groupBy"].map(
    (name) => [name, "all"] as const,
  ),
  ...["Array.from", "Set", "Date", "String", "Number", "Promise.all"].map((name) => [name, "all"] as const),
  ...["Object.hasOwn", "Object.getOwnPropertyDescriptor", "Reflect.get", "Reflect.has"].map(
    (name) => [name, "key"] as const,
  ),
  ["Object.fromEntries", { each: "all" }],
  ["Map", { each: "all" }],
  ["JSON.stringify", "deep"],
  ["structuredClone", "deep"],
]);

/**
 * The helpers to which Babel, TypeScript, esbuild and SWC lower spreads, patterns and `for…of`, as `helperName` gives
 * them. They often live in a package that is not compiled, and each reads all of its arguments.
 */
export const LOWERING_HELPERS =
  /^(to(consumable)?array|slicedtoarray|createforofiteratorhelper(loose)?|(object)?spread(arrays?|values|props)?|objectwithoutproperties(loose)?|extends|assign|(obj)?rest|(ts)?values|read)$/;
