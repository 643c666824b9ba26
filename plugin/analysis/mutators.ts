const DATE_PARTS = ["FullYear", "Month", "Date", "Hours", "Minutes", "Seconds", "Milliseconds"];

/** Methods that change an Array, a Map, a Set or a Date. Whether a call really is one shows only at run time. */
export const MUTATING_METHODS = new Set([
  ...["push", "pop", "shift", "unshift", "splice", "sort", "reverse", "fill", "copyWithin"],
  ...["set", "add", "delete", "clear", "getOrInsert", "getOrInsertComputed"],
  ...["setTime", "setYear", ...DATE_PARTS.flatMap((part) => [`set${part}`, `setUTC${part}`])],
]);

export const MUTATING_FUNCTIONS = new Map([
  ["Object", ["assign", "defineProperty", "defineProperties"]],
  ["Reflect", ["set", "deleteProperty", "defineProperty"]],
]);

/** Names that people give those functions: `assign`, `objectAssign`, `$extend`, `nativeDefineProperty2`. */
export const HINTS_AT_FUNCTION = /(assign|extend|define_?propert(y|ies)|delete_?property)[$\d]*$/i;

const MUTATOR_WORD = new RegExp([...MUTATING_METHODS, ...[...MUTATING_FUNCTIONS.values()].flat()].join("|"), "i");

/** Whether a property with this name may hold a built-in mutator, as `push` and `nativeReverse` do. */
export const suggestsMutator = (name: string): boolean => MUTATOR_WORD.test(name) || HINTS_AT_FUNCTION.test(name);
