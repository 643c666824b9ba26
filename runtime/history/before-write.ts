// A record does not tell all that an undo needs: a deleted property's attributes, or how to write a private field. So
// the journal looks at the property just before the write.
import { readerOf, readGetter } from "../capture/accessors.ts";
import { inheritedDescriptor } from "../capture/properties.ts";
import { privateReaders } from "../state/private-fields.ts";
import {
  attempt,
  descriptorOf,
  getPrototypeOf,
  is,
  isArray,
  isPlain,
  recordKey,
  type MaybeDescriptor,
} from "../state/values.ts";
import { isAutoAccessor } from "./auto-accessors.ts";

/**
 * A property as it was just before a write. Records of `emit`, of an earlier release's runtime and of the fast path come
 * without it.
 */
export interface Before {
  target: object;
  key: unknown;
  access: unknown;
  descriptor: MaybeDescriptor;
  length: number;
  /** Whether the write runs a setter. */
  isSetter: boolean;
  /** The value, if the property is an auto-accessor. */
  stored: { value: unknown } | undefined;
  /** For a private field: gives its name once it has been written. See `privateNameOf`. */
  privateName: (() => unknown) | undefined;
}

/**
 * A class and its base class may each have an `#id`, and a record calls both `#id`. Their edits must not be merged, so
 * this looks which of the two the write changes. That of the base class is `#id'`.
 */
function privateNameOf(target: object, name: string): () => unknown {
  const readers = isPlain(getPrototypeOf(target) ?? target) ? undefined : privateReaders(target);
  if (!readers?.has(`${name}'`)) return () => name;
  const valueOf = (each: string) => attempt(readers.get(each)!, target as never);
  const names = [...readers.keys()].filter((each) => each.replace(/'+$/, "") === name);
  const values = names.map(valueOf);
  return () => names.find((each, index) => !is(valueOf(each), values[index]));
}

export function lookBefore(target: object, key: PropertyKey, access: unknown): Before {
  const isPrivate = access !== "own" && access !== "set" && (key as string)[0] === "#";
  const descriptor = isPrivate ? undefined : descriptorOf(target, key);
  const found = access === "own" || isPrivate ? undefined : (descriptor ?? inheritedDescriptor(target, key, false));
  return {
    target,
    key: recordKey(target, key),
    access,
    descriptor,
    length: isArray(target) ? target.length : 0,
    isSetter: !!found?.set,
    stored: isAutoAccessor(found) ? { value: readGetter(readerOf(key), target) } : undefined,
    privateName: isPrivate && typeof access === "function" ? privateNameOf(target, key as string) : undefined,
  };
}

/**
 * Whether the write really changed its property. One that did not gives no record, so its `Before` is still there when
 * the next record comes. That of `delete map.a`, with no such key, does not fit `map.set("a", 1)`.
 */
export function hasChanged({ target, key, descriptor, isSetter, privateName }: Before): boolean {
  if (isSetter || privateName) return true;
  const now = descriptorOf(target, key as PropertyKey);
  if (!now || !descriptor) return now !== descriptor;
  return !is(now.value, descriptor.value) || now.get !== descriptor.get;
}
