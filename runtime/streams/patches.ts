import { handleError } from "../delivery/queue.ts";
import { checkTarget } from "../state/arguments.ts";
import { inMicrotask, weakRef, type Weak } from "../state/host.ts";
import type { Subscription } from "../state/shared-types.ts";
import { untracked } from "../state/shared.ts";
import type { Change, Listener, Options, Unsubscribe } from "../state/types.ts";
import { subscribe, type Adapter } from "../subscriptions/subscribe.ts";
import { createBuffer } from "./buffer.ts";
import { JsonCopy } from "./json-copy.ts";
import type { Operation } from "./json-edits.ts";

type Step = [operation: Operation, undo: Operation];

type InverseListener = (operations: Operation[], inverse: Operation[]) => unknown;

export interface PatchesOptions extends Omit<Options, "deep"> {
  /** Also give the listener the operations that undo the first ones. */
  inverse?: boolean | undefined;
}

const notJson = (what: string, cause: unknown) =>
  new TypeError(
    `onwrite: patches() needs data that JSON can hold, but ${what}: ${cause instanceof Error ? cause.message : String(cause)}`,
    { cause },
  );

function patchesAdapter(root: Weak<object>, hasInverse: boolean): Adapter<Operation[]> {
  let subscription: Subscription;
  let buffer: ReturnType<typeof createBuffer<Step>>;
  let steps: Step[] = [];
  let copy: JsonCopy | undefined;
  try {
    copy = untracked(() => new JsonCopy(root.deref()!, (...step) => steps.push(step)));
  } catch (cause) {
    throw notJson("the target cannot be serialised", cause);
  }

  /** A write has made the target unserialisable. The listener gets the earlier operations, then the error. */
  function endWithError(change: Change | undefined, cause: unknown) {
    const where = change?.site ? ` at ${change.site}` : "";
    inMicrotask(() => {
      buffer.flush();
      if (!subscription.active) return;
      subscription.end();
      handleError(subscription.onError, notJson(`the write${where} broke that, so the subscription has ended`, cause));
    });
  }

  return {
    wrap(call, own) {
      subscription = own;
      buffer = createBuffer((ready) => {
        const operations = ready.map(([operation]) => operation);
        return hasInverse ? call(operations, ready.map(([, undo]) => undo).reverse()) : call(operations);
      }, own);
      // The records are not needed here: `onWrite` fills the buffer at the time of each write.
      return () => {};
    },
    onWrite(node, change, comparison) {
      const target = root.deref();
      const current = copy;
      if (!current || !target) return;
      // Serialising runs `toJSON` and getters. If they write, we would be called again without end, so we ignore that.
      copy = undefined;
      steps = [];
      try {
        untracked(() => current.follow(target, node, change, comparison));
      } catch (cause) {
        return endWithError(change, cause);
      }
      copy = current;
      for (const step of steps.splice(0)) buffer.add(step, change);
    },
  };
}

/** As below, and the listener's second argument holds the operations that undo the first. */
export function patches(
  target: object,
  listener: InverseListener | { update: InverseListener },
  options: PatchesOptions & { inverse: true },
): Unsubscribe;
/**
 * Calls `listener`, once per microtask, with the RFC 6902 operations that keep a copy of `JSON.stringify(target)`
 * up to date. Values are captured at the time of each write.
 */
export function patches(target: object, listener: Listener<Operation[]>, options?: PatchesOptions): Unsubscribe;
export function patches(target: object, listener: unknown, options?: PatchesOptions): Unsubscribe {
  checkTarget(target);
  const adapter = patchesAdapter(weakRef(target), !!options?.inverse);
  return subscribe(target, undefined, listener as Listener<Operation[]>, { ...options, deep: true }, adapter);
}
