import { checkArgument, checkTarget, isOptions, keysOf } from "../state/arguments.ts";
import { weakRef, type Weak } from "../state/host.ts";
import type { AnyChange, Change, DeepChange, KeyChange, KeyOf, Options, SomeKeys } from "../state/types.ts";
import { isArray } from "../state/values.ts";
import { subscribe } from "../subscriptions/subscribe.ts";
import { warnAboutMistakes } from "../subscriptions/warning.ts";

const DEFAULT_LIMIT = 10_000;

export interface ChangesOptions extends Pick<Options, "deep" | "ignore" | "once" | "signal" | "priority"> {
  /** How many unread changes may wait; one more ends the stream with an error. 10,000 by default. */
  limit?: number | undefined;
}

interface Observer {
  next?(change: Change): void;
  error?(error: unknown): void;
  complete?(): void;
}

type Step = IteratorResult<Change, undefined>;

function createStream(
  target: Weak<object>,
  keys: unknown[] | undefined,
  options: ChangesOptions,
): AsyncIterableIterator<Change> {
  const { deep, ignore, once, signal, priority, limit = DEFAULT_LIMIT } = options;
  // Unread changes sit between `head` and `tail`: `shift` would copy a long array each time.
  const unread = new Map<number, Change>();
  let head = 0;
  let tail = 0;
  const pendingReads: ((step: Step) => void)[] = [];
  let overflow: Error | undefined;
  let isEnded = false;
  // Whether `next` or `subscribe` has been called. If `subscribe` comes first, it takes over the unread changes.
  let hasConsumer = false;

  const listen = (update: (change: Change) => void, onEnd: () => void): (() => void) => {
    const object = target.deref();
    if (!object) {
      onEnd();
      return onEnd;
    }
    // The `once` of `subscribe` ends the subscription first, which would close the stream before its one change.
    const listener = (change: Change) => {
      update(change);
      if (once) end();
    };
    const end = subscribe(object, keys, listener, { deep, ignore, signal, priority }, { onEnd });
    return end;
  };

  const stop = listen(
    (change) => {
      if (pendingReads.length) pendingReads.shift()!({ done: false, value: change });
      else if (unread.size < limit) unread.set(tail++, change);
      else {
        overflow = new RangeError(
          `onwrite: more than ${limit} changes are unread. Read faster, or raise the limit option of changes().`,
        );
        stop();
      }
    },
    () => {
      isEnded = true;
      for (const resolve of pendingReads.splice(0)) resolve({ done: true, value: undefined });
    },
  );

  // RxJS prefers this protocol to iteration, where it would notice an unsubscribe only at the next change.
  const observable = () => ({
    subscribe(observer: Observer) {
      const endedBeforeFirstUse = !hasConsumer && isEnded;
      const missed = hasConsumer ? [] : [...unread.values()];
      if (!hasConsumer) {
        hasConsumer = true;
        stop();
        unread.clear();
      }
      let isOpen = true;
      const unsubscribe = endedBeforeFirstUse
        ? undefined
        : listen(
            (change) => observer.next?.(change),
            () => isOpen && observer.complete?.(),
          );
      for (const change of missed) observer.next?.(change);
      if (endedBeforeFirstUse && overflow) observer.error?.(overflow);
      else if (endedBeforeFirstUse) observer.complete?.();
      return {
        unsubscribe() {
          isOpen = false;
          unsubscribe?.();
        },
      };
    },
  });

  const stream = {
    // Hermes lacks the symbol. Babel's `for await` then looks for this name.
    [Symbol.asyncIterator ?? "@@asyncIterator"]: () => stream,
    [(Symbol as { observable?: symbol }).observable ?? "@@observable"]: observable,
    async next(): Promise<Step> {
      hasConsumer = true;
      const value = unread.get(head);
      if (value) {
        unread.delete(head++);
        return { done: false, value };
      }
      const error = overflow;
      overflow = undefined;
      if (error) throw error;
      return isEnded ? { done: true, value: undefined } : new Promise((resolve) => pendingReads.push(resolve));
    },
    async return(): Promise<Step> {
      stop();
      unread.clear();
      overflow = undefined;
      return { done: true, value: undefined };
    },
  } as unknown as AsyncIterableIterator<Change>;
  return stream;
}

/** The changes of `target` and everything below it, from now on, for `for await` or RxJS's `from()`. */
export function changes(target: object, options: ChangesOptions & { deep: true }): AsyncIterableIterator<DeepChange>;
/** The changes of these keys and everything below them, from now on. */
export function changes<T extends object>(
  target: T,
  key: SomeKeys<T> | undefined,
  options: ChangesOptions & { deep: true },
): AsyncIterableIterator<DeepChange>;
/** The changes of these keys, from now on. Leaving the loop or aborting `signal` ends the subscription. */
export function changes<T extends object, const K extends KeyOf<T>>(
  target: T,
  key: K | readonly K[],
  options?: ChangesOptions,
): AsyncIterableIterator<KeyChange<T, K>>;
/** The changes of `target`, from now on. Leaving the loop or aborting `signal` ends the subscription. */
export function changes<T extends object>(target: T, options?: ChangesOptions): AsyncIterableIterator<AnyChange<T>>;
export function changes<T extends object>(
  target: T,
  key: undefined,
  options?: ChangesOptions,
): AsyncIterableIterator<AnyChange<T>>;
/** For a target typed as `this` or a type parameter, where TypeScript cannot resolve `KeyOf<T>`. */
export function changes<T extends object, const K extends keyof T>(
  target: T,
  key: K | readonly K[],
  options?: ChangesOptions,
): AsyncIterableIterator<Change<T, K, T[K]>>;
export function changes(target: object, second?: unknown, third?: ChangesOptions): AsyncIterableIterator<Change> {
  checkTarget(target);
  const hasKey = second !== undefined && (!!third || isArray(second) || !isOptions(target, second));
  const options = ((hasKey ? third : (second ?? third)) ?? {}) as ChangesOptions;
  checkArgument(typeof options === "object", "an options object", options);
  const { limit = DEFAULT_LIMIT } = options;
  checkArgument(typeof limit === "number" && limit >= 1, "a number, 1 or more, as limit", limit);
  warnAboutMistakes(target, undefined, options);
  return createStream(weakRef(target), hasKey ? keysOf(target, second) : undefined, options);
}
