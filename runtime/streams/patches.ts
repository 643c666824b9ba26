import type { Comparison, TreeNode } from "../deep/tree.ts";
import { handleError } from "../delivery/queue.ts";
import { onRollback } from "../delivery/savepoint.ts";
import { checkTarget } from "../state/arguments.ts";
import { weakRef, type Weak } from "../state/host.ts";
import { ignoredKeys } from "../state/ignored-keys.ts";
import type { Subscription } from "../state/shared-types.ts";
import { shared, untracked } from "../state/shared.ts";
import type { Change, Flushable, Listener, Options } from "../state/types.ts";
import type { Call } from "../subscriptions/listeners.ts";
import { subscribe } from "../subscriptions/subscribe.ts";
import { createBuffer } from "./buffer.ts";
import { JsonCopy } from "./json-copy.ts";
import type { Operation, Step } from "./json-edits.ts";
import { mergeSteps } from "./merge-steps.ts";

/**
 * `applyPatches` calls `withoutSending` on the result of `patches`, under this key. All copies of the runtime share it.
 */
export const WITHOUT_SENDING = /* @__PURE__ */ Symbol.for("babel-plugin-onwrite.withoutSending");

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

/** The state of one subscription. Its tree calls `onWrite`, and its buffer calls `#send`. */
class PatchStream {
  readonly #root: Weak<object>;
  readonly #copy: JsonCopy;
  readonly #hasInverse: boolean;
  #subscription!: Subscription;
  #buffer!: ReturnType<typeof createBuffer<undefined>>;
  #steps: Step[] = [];
  /**
   * A failed transaction may not drop the steps before this index. `withoutSending` has changed the copy since they
   * were made, so their undo operations no longer fit it.
   */
  #fixed = 0;
  /** How many steps came before `#steps`. With it, a transaction's start stays valid when steps are sent meanwhile. */
  #sent = 0;
  /** Serialising runs `toJSON` and getters. If they write, we would be called again without end, so we ignore that. */
  #isSerialising = false;
  /** Set once a write has made the target unserialisable. The listener gets the earlier operations, then this. */
  #error: Error | undefined;
  /** The objects that were written while a transaction was running. */
  readonly #written = new Set<TreeNode>();
  #lastSite: string | undefined;

  constructor(root: object, options: PatchesOptions) {
    this.#root = weakRef(root);
    this.#hasInverse = !!options.inverse;
    const ignored = ignoredKeys(options);
    try {
      this.#copy = untracked(() => new JsonCopy(root, ignored, this.#output));
    } catch (cause) {
      throw notJson("the target cannot be serialised", cause);
    }
  }

  readonly #output = (...step: Step) => void this.#steps.push(step);

  wrap(call: Call<Operation[]>, subscription: Subscription): Call<Change> {
    this.#subscription = subscription;
    this.#buffer = createBuffer(() => this.#send(call), subscription);
    // The records are not needed here: `onWrite` has had them at the time of each write.
    return () => {};
  }

  readonly onWrite = (node: TreeNode, change: Change | undefined, comparison: Comparison): void => {
    if (shared.savepoint) {
      const start = this.#sent + this.#steps.length;
      this.#written.add(node);
      onRollback(this, () => this.#forgetFrom(start));
    }
    this.#lastSite = change?.site;
    this.#serialise((root) => this.#copy.follow(root, node, change, comparison), node);
    this.#buffer.add(undefined, change);
  };

  readonly flush = (): void => this.#buffer.flush();

  /** Runs `run`. The copy follows its changes, and the listener is not sent them. */
  readonly withoutSending = (run: () => void): void => {
    this.#compareStale();
    const waiting = this.#steps;
    this.#steps = [];
    this.#fixed = 0;
    this.#sent += waiting.length;
    try {
      run();
    } finally {
      this.#compareStale();
      this.#steps = waiting;
      this.#fixed = waiting.length;
      this.#sent -= waiting.length;
    }
  };

  #serialise(run: (root: object) => void, written?: TreeNode): void {
    const root = this.#root.deref();
    if (!root || this.#isSerialising || this.#error) return;
    const { length } = this.#steps;
    this.#isSerialising = true;
    try {
      untracked(() => run(root));
    } catch (cause) {
      // The transaction may yet take this write back, so it is no error for now. The object is serialised again later.
      if (written && shared.savepoint) return void this.#copy.stale.add(written);
      this.#steps.length = length;
      const where = this.#lastSite ? ` at ${this.#lastSite}` : "";
      this.#error = notJson(`the write${where} broke that, so the subscription has ended`, cause);
    } finally {
      this.#isSerialising = false;
    }
  }

  #compareStale(): void {
    if (this.#copy.stale.size) this.#serialise((root) => this.#copy.compareStale(root));
  }

  /** Drops the steps of a failed transaction. Some of its writes may stay, so what it wrote to is compared again. */
  #forgetFrom(start: number): void {
    if (this.#error) return;
    const dropped = this.#steps.splice(Math.max(start - this.#sent, this.#fixed));
    for (const [, undo] of dropped.reverse()) this.#copy.revert(undo);
    for (const node of this.#written) this.#copy.stale.add(node);
  }

  #send(call: Call<Operation[]>): void {
    this.#compareStale();
    if (!shared.savepoint) this.#written.clear();
    const steps = mergeSteps(this.#steps);
    this.#sent += this.#steps.length;
    this.#steps = [];
    this.#fixed = 0;
    try {
      const operations = steps.map(([operation]) => operation);
      if (steps.length && this.#hasInverse) call(operations, steps.map(([, undo]) => undo).reverse());
      else if (steps.length) call(operations);
    } finally {
      if (this.#error && this.#subscription.active) {
        this.#subscription.end();
        handleError(this.#subscription.onError, this.#error);
      }
    }
  }
}

/** As below, and the listener's second argument holds the operations that undo the first. */
export function patches(
  target: object,
  listener: InverseListener | { update: InverseListener },
  options: PatchesOptions & { inverse: true },
): Flushable;
/**
 * Calls `listener`, once per microtask, with the RFC 6902 operations that keep a copy of `JSON.stringify(target)`
 * up to date. Values are captured at the time of each write.
 */
export function patches(target: object, listener: Listener<Operation[]>, options?: PatchesOptions): Flushable;
export function patches(target: object, listener: unknown, options?: PatchesOptions): Flushable {
  checkTarget(target);
  const stream = new PatchStream(target, options ?? {});
  const stop = subscribe(target, undefined, listener as Listener<Operation[]>, { ...options, deep: true }, stream);
  return Object.assign(stop, { flush: stream.flush, [WITHOUT_SENDING]: stream.withoutSending });
}
