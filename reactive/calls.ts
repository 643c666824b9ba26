// What a call reads of its arguments and its receiver. A compiled callee tracks its own reads. In `lodash.sum(list)` we
// see none, so we assume that the callee reads all below each object that it is handed. That holds only for a pure
// reader, such as a computed value or a render, where a needless run does no harm. An effect would repeat its side
// effects.
import { inheritedDescriptor } from "../runtime/capture/properties.ts";
import { COMPILED_MARK, READS_ENTRY } from "../runtime/state/read-kinds.ts";
import { shared } from "../runtime/state/shared.ts";
import { apply, isArray, isObject, isProxy, isView } from "../runtime/state/values.ts";
import { isState } from "./below.ts";
import { current, runNotes, type Reader } from "./graph.ts";
import { builtInPrototypeOf, flatMapperFor, methodOf, readBelow, readEntry, readKey, refs } from "./reads.ts";
import { SafeSet } from "./safe-collections.ts";
import { readAll } from "./sources.ts";

const { toString } = Function.prototype;
const origins = new WeakMap<object, "compiled" | "native" | "other">();

function originOf(callee: unknown) {
  if (typeof callee !== "function") return undefined;
  if (!origins.has(callee)) {
    const text = apply(toString, callee, []);
    origins.set(
      callee,
      text.includes(COMPILED_MARK) ? "compiled" : /\[native code]\s*}$/.test(text) ? "native" : "other",
    );
  }
  return origins.get(callee);
}

export const isNative = (callee: unknown): boolean => originOf(callee) === "native";

/**
 * Whether to follow a handed object, which is done once. A ref and a host's object are left out. We know the latter by
 * its `Symbol.toStringTag` and its native constructor.
 */
function mayHoldState(value: unknown): value is object {
  const handed = runNotes().handed!;
  if (handed.has(value as object) || !isState(value) || refs.has(value)) return false;
  handed.add(value);
  return (
    isProxy(value) || !(Symbol.toStringTag in value) || !!builtInPrototypeOf(value) || !isNative(constructorOf(value))
  );
}

const constructorOf = (value: object): unknown => inheritedDescriptor(value, "constructor", false)?.value;

export function readHanded(value: unknown): void {
  if (!(shared.reader as Reader).isPure) return;
  // A loop may hand over each row, and each row may lead to all the others. So we remember the objects that this run
  // has walked, until the next write.
  const notes = runNotes();
  if (!notes.handed || notes.handedAt !== current.write) notes.handed = new SafeSet();
  notes.handedAt = current.write;
  if (mayHoldState(value)) readBelow(value, mayHoldState);
}

const hasBuiltInMethod = (target: unknown, name: unknown): boolean =>
  isObject(target) && typeof name === "string" && !isProxy(target) && name in (builtInPrototypeOf(target) ?? {});

/** `target` is the receiver and `name` the method's. With `""` as the name, or `call` or `apply`, it is the callee. */
function readUnseen(target: unknown, name: unknown, argument: object): void {
  const isCallee = typeof target === "function" && (name === "" || name === "call" || name === "apply");
  const callee = isCallee ? target : methodOf(target, name);
  if (originOf(callee) === "compiled") return;
  if (target instanceof WeakMap || target instanceof WeakSet) return;
  if (!isNative(callee) || !hasBuiltInMethod(target, name)) return readHanded(argument);
  // A collection's methods look into no argument, but they hand its items to a callback: `rows.map(Object.values)`.
  const readsItems = typeof argument === "function" && argument !== Boolean && originOf(argument) !== "compiled";
  if (readsItems) readHanded(target);
}

/** Tracks what a callee may read of an argument. Returns what to pass in its place. */
export function readArgument(target: unknown, name: unknown, argument: unknown): unknown {
  if (name === "hasOwnProperty") readKey(target, argument);
  else if (name === "flatMap") readKey(target, name);
  else if (name !== "" && typeof name === "string" && READS_ENTRY.test(name)) readEntry(target, name, argument);
  if (isObject(argument) && (shared.reader as Reader).isPure) readUnseen(target, name, argument);
  return name === "flatMap" ? flatMapperFor(target, argument) : argument;
}

const { push, unshift } = Array.prototype;

/**
 * For a call of a mutator. Most read nothing, but the result of `sort` and `reverse` depends on every item. A `push` is
 * noted for `readKey`.
 */
export function readReceiver(method: unknown, receiver: unknown): void {
  if (method === push || method === unshift) runNotes().pushedTo = receiver;
  else if (!isProxy(receiver) && (isArray(receiver) || isView(receiver))) {
    if (method === methodOf(receiver, "sort") || method === methodOf(receiver, "reverse")) readAll(receiver);
  }
}
