// `applyPatches`: makes the writes that a JSON Patch describes, in a transaction.
import { mutateArray } from "../capture/arrays.ts";
import { writeAndReport } from "../capture/reflection.ts";
import { batch } from "../delivery/queue.ts";
import { checkArgument, checkOptions, checkTarget } from "../state/arguments.ts";
import { shared, untracked } from "../state/shared.ts";
import type { Flushable } from "../state/types.ts";
import { hasEntries, isArray, isObject, isPlain, type Method } from "../state/values.ts";
import type { Json, Operation } from "../streams/json-edits.ts";
import { WITHOUT_SENDING } from "../streams/patches.ts";
import { warnAboutMistakes } from "../subscriptions/warning.ts";
import { BadOperation, findPlace, findValue, parsePointer, quote, valueIn, type Place } from "./json-pointer.ts";
import { runTransaction } from "./transaction.ts";

/** Any RFC 6902 operation. */
export type PatchOperation =
  Operation | { op: "test"; path: string; value: unknown } | { op: "move" | "copy"; path: string; from: string };

export interface ApplyOptions {
  /**
   * For two-way sync: what `patches` returned for the peer that sent these operations. They are not sent back to it.
   */
  from?: Flushable | undefined;
}

/** Each `copy` can double the document, so thirty of them would exhaust memory. */
const MAX_COPIED_CHARACTERS = 2 ** 24;

function toText(value: unknown): string {
  let text: string | undefined;
  try {
    text = JSON.stringify(value);
  } catch {
    // A cycle, a BigInt, or nesting that overflows the stack.
  }
  if (text === undefined) throw new BadOperation("it has no value that JSON can hold");
  return text;
}

/** The tree must not share an object with the caller's operations. */
const clone = (value: unknown): unknown => JSON.parse(toText(value));

function isSameJson(a: unknown, b: unknown): boolean {
  if (!isObject(a) || !isObject(b)) return a === b;
  const keys = Object.keys(a);
  const hasSame = (key: string) => Object.hasOwn(b, key) && isSameJson((a as Json)[key], (b as Json)[key]);
  return isArray(a) === isArray(b) && keys.length === Object.keys(b).length && keys.every(hasSame);
}

/** Makes the writes of one call, as compiled code would: they ask guards, run setters and are reported. */
class Patcher {
  /** The root, and each object written to. A rollback takes them all as roots, and so need not search the tree. */
  readonly written: object[];
  readonly #root: object;
  #copied = 0;

  constructor(root: object) {
    this.#root = root;
    this.written = [root];
  }

  apply(operation: PatchOperation): void {
    if (!isObject(operation)) throw new BadOperation("it is no object");
    const root = this.#root;
    const path = parsePointer(operation.path, "path");
    switch (operation.op) {
      case "add":
      case "replace":
        return this.#put(path, clone(operation.value), operation.op === "add");
      case "remove":
        return void this.#remove(path);
      case "copy":
        return this.#put(path, this.#copy(findValue(root, parsePointer(operation.from, "from"))), true);
      case "move":
        return this.#move(parsePointer(operation.from, "from"), path);
      case "test":
        if (isSameJson(clone(operation.value), clone(findValue(root, path) ?? null))) return;
        throw new BadOperation("the value there is another");
      default:
        throw new BadOperation('its "op" is not add, remove, replace, move, copy or test');
    }
  }

  #copy(value: unknown): unknown {
    const text = toText(value ?? null);
    if ((this.#copied += text.length) > MAX_COPIED_CHARACTERS)
      throw new BadOperation("the patch copies more than 16 MB");
    return JSON.parse(text);
  }

  #move(from: string[], to: string[]): void {
    if (!from.every((key, index) => key === to[index])) return this.#put(to, this.#remove(from), true);
    if (from.length < to.length) throw new BadOperation("it moves a value into itself");
    findValue(this.#root, from);
  }

  #put(path: string[], value: unknown, isAddition: boolean): void {
    if (!path.length) return this.#replaceRoot(value);
    const place = findPlace(this.#root, path);
    if (!isAddition) valueIn(place);
    if (isAddition && typeof place.key === "number") this.#splice(place.holder, [place.key, 0, value]);
    else this.#assign(place.holder, place.key, value);
  }

  #remove(path: string[]): unknown {
    if (!path.length) throw new BadOperation("the target itself cannot be removed");
    const place: Place = findPlace(this.#root, path);
    const value = valueIn(place);
    if (place.isFixed) throw new BadOperation("what a toJSON method shows cannot be removed");
    if (typeof place.key === "number") this.#splice(place.holder, [place.key, 1]);
    else this.#delete(place.holder, place.key);
    return value;
  }

  /** For the path `""`. We cannot replace the caller's object, so we replace its contents with those of `value`. */
  #replaceRoot(value: unknown): void {
    const root = this.#root as Json;
    if (!isObject(value) || isArray(value) !== isArray(root) || !(isArray(value) || isPlain(value)) || hasEntries(root))
      throw new BadOperation(
        `the target is changed in place, so it has to stay ${isArray(root) ? "an array" : "an object"}`,
      );
    if (isArray(value)) {
      this.#splice(root, [0]);
      // A long list of arguments would overflow the stack.
      for (let start = 0; start < value.length; start += 4096)
        this.#splice(root, [start, 0, ...value.slice(start, start + 4096)]);
      return;
    }
    for (const key of Object.keys(clone(root) as Json)) if (!Object.hasOwn(value, key)) this.#remove([key]);
    for (const [key, item] of Object.entries(value)) {
      if (key === "__proto__") throw new BadOperation("its value leads to a prototype");
      this.#put([key], item, true);
    }
  }

  #assign(holder: Json, key: string | number, value: unknown): void {
    this.written.push(holder);
    if (!writeAndReport(holder, key, undefined, "set", value, () => Reflect.set(holder, key, value)))
      throw new BadOperation(`${quote(`${key}`)} is read-only`);
  }

  #delete(holder: Json, key: string): void {
    this.written.push(holder);
    if (!writeAndReport(holder, key, undefined, "own", undefined, () => Reflect.deleteProperty(holder, key)))
      throw new BadOperation(`${quote(key)} cannot be deleted`);
  }

  #splice(array: object, args: unknown[]): void {
    this.written.push(array);
    if (!Object.isExtensible(array)) throw new BadOperation("the array is frozen or sealed");
    shared.guards?.checkCall("splice", array, args, undefined);
    mutateArray("splice", Array.prototype.splice as Method, array as unknown[], args, undefined);
  }
}

function applyAll(target: object, operations: readonly PatchOperation[]): void {
  const patcher = new Patcher(target);
  runTransaction(patcher.written, undefined, () => {
    for (const [index, operation] of operations.entries()) {
      try {
        patcher.apply(operation);
      } catch (error) {
        if (!(error instanceof BadOperation)) throw error;
        const path = typeof operation?.path === "string" ? `, on ${quote(operation.path)}` : "";
        // eslint-disable-next-line preserve-caught-error
        throw new TypeError(`onwrite: cannot apply operation ${index}${path}: ${error.message}.`);
      }
    }
  });
}

/**
 * Applies RFC 6902 operations to `target`, in place. Listeners hear them as ordinary changes. If one cannot be applied,
 * it throws and nothing changes.
 */
export function applyPatches(target: object, operations: readonly PatchOperation[], options: ApplyOptions = {}): void {
  checkTarget(target);
  checkArgument(isArray(operations), "an array of operations", operations);
  checkOptions(options as object);
  warnAboutMistakes(target, undefined, options);
  const { from } = options;
  const withoutSending = isObject(from) && (Reflect.get(from, WITHOUT_SENDING) as (run: () => void) => void);
  checkArgument(from === undefined || withoutSending, "what patches() returned as from", from);
  const run = () => untracked(() => applyAll(target, operations));
  // The batch delays listeners until `withoutSending` has returned. So their own writes are still sent to the peer.
  batch(() => (withoutSending ? withoutSending(run) : run()));
}
