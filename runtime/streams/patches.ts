import { fail } from "../delivery/queue.ts";
import { checkTarget } from "../state/arguments.ts";
import { soon, weakRef, type Weak } from "../state/host.ts";
import { untracked, type Subscription } from "../state/hub.ts";
import type { Change, Listener, Options, Unsubscribe } from "../state/types.ts";
import { subscribe, type Adapter } from "../subscriptions/subscribe.ts";
import { gather } from "./gather.ts";
import type { Operation } from "./json-copy.ts";
import { Mirror } from "./mirror.ts";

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

function patcher(root: Weak<object>, hasInverse: boolean): Adapter<Operation[]> {
  let subscription: Subscription;
  let gathered: ReturnType<typeof gather<Step>>;
  let steps: Step[] = [];
  let mirror: Mirror | undefined;
  try {
    mirror = untracked(() => new Mirror(root.deref()!, (...step) => steps.push(step)));
  } catch (cause) {
    throw notJson("the target cannot be serialised", cause);
  }

  /** The receiver's copy can no longer follow: it gets what came before, then the error. */
  function giveUp(change: Change | undefined, cause: unknown) {
    const place = change?.site ? ` at ${change.site}` : "";
    soon(() => {
      gathered.flush();
      if (!subscription.active) return;
      subscription.end();
      fail(subscription.onError, notJson(`the write${place} broke that, so the subscription has ended`, cause));
    });
  }

  return {
    wrap(call, own) {
      subscription = own;
      gathered = gather((ready) => {
        const operations = ready.map(([operation]) => operation);
        return hasInverse ? call(operations, ready.map(([, undo]) => undo).reverse()) : call(operations);
      }, own);
      return () => {};
    },
    tap(node, change, comparison) {
      const target = root.deref();
      const idle = mirror;
      if (!idle || !target) return;
      // While the mirror works, ignore what a `toJSON` or a getter writes: it could go on for ever.
      mirror = undefined;
      steps = [];
      try {
        untracked(() => idle.follow(target, node, change, comparison));
      } catch (cause) {
        return giveUp(change, cause);
      }
      mirror = idle;
      for (const step of steps.splice(0)) gathered.add(step, change);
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
  const adapter = patcher(weakRef(target), !!options?.inverse);
  return subscribe(target, undefined, listener as Listener<Operation[]>, { ...options, deep: true }, adapter);
}
