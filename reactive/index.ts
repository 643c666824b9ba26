import { checkArgument, checkOptions } from "../runtime/state/arguments.ts";
import { untracked as runUntracked } from "../runtime/state/shared.ts";
import type { Options, Unsubscribe } from "../runtime/state/types.ts";
import { isObject } from "../runtime/state/values.ts";
import { disposable } from "../runtime/subscriptions/listeners.ts";
import { dependOnAll } from "./depend.ts";
import type { EffectFunction } from "./effect.ts";
import { deferralFor, type Schedule } from "./schedule.ts";
import { graph, type Computed } from "./shared-graph.ts";

export type { Computed };
export { watch, type WatchOptions } from "./watch.ts";

export interface ComputedOptions<Value> {
  /** Whether a new result is as good as the old one. If so, the old one is kept, and nobody is woken. */
  equals?: ((oldValue: Value, value: Value) => boolean) | undefined;
}

export interface EffectOptions extends Pick<Options, "signal" | "onError"> {
  /** Decides when a later run happens, as `queueMicrotask` would. Changes until then make one run. */
  schedule?: Schedule | undefined;
  /** Outlive the effect or computed value in which it is made. */
  detached?: boolean | undefined;
}

function keepingEqual<Value>(compute: () => Value, equals: (oldValue: Value, value: Value) => boolean): () => Value {
  let kept: { value: Value } | undefined;
  return () => {
    const value = compute();
    if (!kept || !runUntracked(() => equals(kept!.value, value))) kept = { value };
    return kept.value;
  };
}

/** A value that follows whatever `compute` reads. It is computed when it is asked for, and kept until that changes. */
export function computed<Value>(compute: () => Value, options?: ComputedOptions<Value>): Computed<Value> {
  checkArgument(typeof compute === "function", "a function to compute", compute);
  const equals = options?.equals;
  checkArgument(equals === undefined || typeof equals === "function", "a function as equals", equals);
  return graph().computed(equals ? keepingEqual(compute, equals) : compute);
}

/**
 * Runs `body` now, and again after each write, or outermost `batch`, that changed what it last read.
 * Returns the function that ends it.
 */
export function effect(body: EffectFunction, options: EffectOptions = {}): Unsubscribe {
  checkArgument(typeof body === "function", "a function as effect", body);
  checkOptions(options);
  const { schedule } = options;
  checkArgument(schedule === undefined || typeof schedule === "function", "a function as schedule", schedule);
  return disposable(graph().effect(body, schedule ? { ...options, deferral: deferralFor(schedule) } : options));
}

/** Runs `read` without depending on what it reads. */
export function untracked<Result>(read: () => Result): Result {
  checkArgument(typeof read === "function", "a function to run untracked", read);
  return runUntracked(read);
}

/** Depends on all of an object, and with `deep` on all below it: for reads made by code that is not compiled. */
export function depend(object: object, options?: { deep?: boolean | undefined }): void {
  checkArgument(isObject(object), "an object to depend on", object);
  dependOnAll(object, options?.deep);
}
