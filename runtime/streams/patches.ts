import { fail } from "../delivery/queue.ts";
import { checkTarget } from "../state/arguments.ts";
import type { Subscription } from "../state/hub.ts";
import type { Change, Listener, Options, Unsubscribe } from "../state/types.ts";
import { subscribe, type Adapter } from "../subscriptions/subscribe.ts";
import { gather } from "./gather.ts";
import { Mirror, type Operation } from "./mirror.ts";

const notJson = (what: string, cause: unknown) =>
  new TypeError(
    `onwrite: patches() needs data that JSON can hold, but ${what}: ${cause instanceof Error ? cause.message : String(cause)}`,
    { cause },
  );

function patcher(root: WeakRef<object>): Adapter<Operation[]> {
  let subscription: Subscription;
  let gathered: ReturnType<typeof gather<Operation>>;
  let operations: Operation[] = [];
  let mirror: Mirror | undefined;
  try {
    mirror = new Mirror(root.deref()!, (operation) => operations.push(operation));
  } catch (cause) {
    throw notJson("the target cannot be serialised", cause);
  }

  /** The receiver's copy can no longer follow: it gets what came before, then the error. */
  function giveUp({ site }: Change, cause: unknown) {
    queueMicrotask(() => {
      gathered.flush();
      if (!subscription.active) return;
      subscription.end();
      fail(
        subscription.onError,
        notJson(`the write${site ? ` at ${site}` : ""} broke that, so the subscription has ended`, cause),
      );
    });
  }

  return {
    wrap(call, own) {
      subscription = own;
      gathered = gather(call, own);
      return () => {};
    },
    tap(change, node) {
      const target = root.deref();
      const idle = mirror;
      if (!idle || !target) return;
      // While the mirror works, ignore what a `toJSON` or a getter writes: it could go on for ever.
      mirror = undefined;
      operations = [];
      try {
        idle.follow(target, change, node);
      } catch (cause) {
        return giveUp(change, cause);
      }
      mirror = idle;
      for (const operation of operations.splice(0)) gathered.add(operation, change);
    },
  };
}

/**
 * Calls `listener`, once per microtask, with the RFC 6902 operations that keep a copy of `JSON.stringify(target)`
 * up to date. Values are captured at the time of each write.
 */
export function patches(target: object, listener: Listener<Operation[]>, options?: Omit<Options, "deep">): Unsubscribe {
  checkTarget(target);
  return subscribe(target, undefined, listener, { ...options, deep: true }, patcher(new WeakRef(target)));
}
