// `readAs`, which tracks reads that the engine makes for the program: in destructuring, loops and `JSON.stringify`.
//
// In `const { a: { b } } = o`, compiled code never holds `o.a`, so it cannot report the read of `b`. The pattern is
// therefore given a wrapper of `o`, which forwards each step and tracks the values that come back.
import type { ReadKind, Shape } from "../runtime/state/read-kinds.ts";
import { shared } from "../runtime/state/shared.ts";
import { apply, descriptorOf, isObject, type Method } from "../runtime/state/values.ts";
import { isNative, readHanded } from "./calls.ts";
import { runNotes } from "./graph.ts";
import { readKey, readWhole } from "./reads.ts";
import { findSource, HAS_TRACKED_GETTER } from "./sources.ts";

function trackingObject(
  object: Record<PropertyKey, unknown>,
  kindOf: (key: PropertyKey) => ReadKind | null | undefined,
): object {
  return new Proxy(
    {},
    {
      get: (_, key) => readAs(object[key], kindOf(key)),
      ownKeys: () => Reflect.ownKeys(object),
      getOwnPropertyDescriptor(_, key) {
        const own = descriptorOf(object, key);
        return own && { ...own, configurable: true };
      },
    },
  );
}

function trackingIterable(iterable: Iterable<unknown>, { items, each }: Shape): object {
  return {
    [Symbol.iterator]() {
      const iterator = iterable[Symbol.iterator]();
      const { next } = iterator;
      let index = 0;
      return {
        next() {
          const step = apply(next, iterator, []) as IteratorResult<unknown>;
          const kind = each ?? items![index++];
          return isObject(step) ? trackingObject(step as never, (key) => (key === "value" ? kind : undefined)) : step;
        },
        get return() {
          const close = iterator.return as Method | undefined;
          return close == null ? close : () => apply(close, iterator, []);
        },
      };
    },
  };
}

/** `JSON.stringify` also reads what getters and `toJSON` return. A replacer is shown each of those. */
function replacerFor(given: unknown): unknown {
  if (given != null && typeof given !== "function") return given;
  return function (this: unknown, key: string, value: unknown) {
    return readAs(given ? apply(given as Method, this, [key, value]) : value, "all");
  };
}

/** Returns the value, or a wrapper that tracks what a nested pattern takes from it. */
export function readAs(value: unknown, kind: ReadKind | null | undefined): unknown {
  // A wrapper can outlive the run that made it: a generator's loop may resume when no effect is running.
  if (!kind || !shared.reader) return value;
  if (kind === "replacer") return replacerFor(value);
  if (!isObject(value)) return value;
  if (kind === "made") runNotes().made = { object: value, earlier: runNotes().made };
  else if (kind === "handed") readHanded(value);
  else if (typeof kind === "string") readWhole(value, kind);
  else if (kind.getter !== undefined) {
    const source = findSource(value, kind.getter);
    if (source) source.flags |= HAS_TRACKED_GETTER;
  } else if (!("receiverOf" in kind) || isNative(kind.receiverOf)) {
    kind.keys?.forEach((key) => readKey(value, key));
    if (kind.all || !kind.keys) readWhole(value, "all");
    if (kind.inside) return trackingObject(value as never, (key) => kind.inside!.find((pair) => pair[0] === key)?.[1]);
    if (kind.items || kind.each) return trackingIterable(value as never, kind);
  }
  return value;
}
