// A change that is undone in time is no mistake. So `audit` holds each suspect change here, with the value from before
// it, and later asks what is left of it.
import { record } from "../../../runtime/delivery/publish.ts";
import { entryOf, hasEntry, timeOf } from "../../../runtime/state/natives.ts";
import type { Change } from "../../../runtime/state/types.ts";
import {
  descriptorOf,
  hasEntries,
  is,
  isArray,
  isDate,
  isPlain,
  isProxy,
  isView,
  peek,
} from "../../../runtime/state/values.ts";
import { isCollection } from "../object-kinds.ts";
import { isData } from "../origins.ts";
import { preview } from "../preview.ts";

/** Stands for all items of an array, which are compared as one. */
const ITEMS = Symbol();

/** Absent if the target lacks the key. */
type Held = { value: unknown } | undefined;

export const keyOf = ({ target, type, key }: Change): unknown =>
  (isArray(target) || isView(target)) && (type === "splice" || typeof key === "number") ? ITEMS : key;

/** Whether we can tell later that a change was undone. We cannot behind a setter, a private name or a Proxy. */
export function isReadable({ type, target, key }: Change): boolean {
  const object = target as object;
  if (isProxy(object)) return false;
  return type === "delete" || isCollection(object) || !!descriptorOf(object, key as PropertyKey);
}

function heldNow(target: object, key: unknown): Held {
  if (key === ITEMS) return { value: Array.from({ length: (target as []).length }, (_, at) => peek(target, at)) };
  if (hasEntries(target)) return hasEntry(target, key) ? { value: entryOf(target, key) } : undefined;
  if (key === "time" && isDate(target)) return { value: timeOf(target) };
  const descriptor = descriptorOf(target, key as PropertyKey);
  return descriptor && { value: descriptor.value };
}

function heldBefore(change: Change): Held {
  const { type, target, key, value, oldValue } = change;
  if (keyOf(change) !== ITEMS) return type === "add" ? undefined : { value: oldValue };
  const items = heldNow(target as object, ITEMS)!.value as unknown[];
  const [before, after] = type === "splice" ? [oldValue, value] : [type === "add" ? [] : [oldValue], [value]];
  const [start, end] = [key as number, (key as number) + (after as unknown[]).length];
  return { value: [...items.slice(0, start), ...(before as unknown[]), ...items.slice(end)] };
}

const MAX_DEPTH = 4;

/** Clean-up often puts back an equal object, such as a new `[]` or a copy of the defaults, and not the same one. */
function isAlike(a: unknown, b: unknown, depth = 0): boolean {
  if (is(a, b)) return true;
  if (!isData(a) || !isData(b) || depth > MAX_DEPTH) return false;
  if (!(isArray(a) ? isArray(b) : isPlain(a) && isPlain(b)))
    return preview(a) === preview(b) && !/…|\[[A-Za-z]/.test(preview(a));
  const keys = Object.keys(a);
  return (
    keys.length === Object.keys(b).length &&
    keys.every((key) => key in b && isAlike(peek(a, key), peek(b, key), depth + 1))
  );
}

function netChange(target: object, key: unknown, before: Held, site: string | undefined): Change | undefined {
  const after = heldNow(target, key);
  if (key !== ITEMS) {
    if (!before === !after && isAlike(before?.value, after?.value)) return undefined;
    return record(after ? (before ? "update" : "add") : "delete", target, key, after?.value, before?.value, site);
  }
  const [old, items] = [before!.value, after!.value] as [unknown[], unknown[]];
  const start = old.findIndex((item, at) => at >= items.length || !is(item, items[at]));
  if (start >= 0) return record("splice", target, 0, items, old, site);
  return items.length > old.length
    ? record("splice", target, old.length, items.slice(old.length), [], site)
    : undefined;
}

/** `Info` is whatever the caller wants back with each change. */
export class PendingChanges<Info> {
  readonly #byTarget = new Map<object, Map<unknown, { before: Held; site: string | undefined; info: Info }>>();

  has(change: Change): boolean {
    return !!this.#byTarget.get(change.target as object)?.has(keyOf(change));
  }

  /** To be called right after the write. */
  add(change: Change, info: Info): void {
    const target = change.target as object;
    if (!this.#byTarget.has(target)) this.#byTarget.set(target, new Map());
    this.#byTarget.get(target)!.set(keyOf(change), { before: heldBefore(change), site: change.site, info });
  }

  forgetKey(change: Change): void {
    this.#byTarget.get(change.target as object)?.delete(keyOf(change));
  }

  forgetObject(target: object): void {
    this.#byTarget.delete(target);
  }

  /** Gives what is left of each change, at the site of its first write, and forgets them all. */
  take(): [Change, Info][] {
    const all = [...this.#byTarget];
    this.#byTarget.clear();
    return all.flatMap(([target, keys]) =>
      [...keys].flatMap(([key, { before, site, info }]): [Change, Info][] => {
        const change = netChange(target, key, before, site);
        return change ? [[change, info]] : [];
      }),
    );
  }
}
