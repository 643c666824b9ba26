import { checkArgument, checkOptions } from "../runtime/state/arguments.ts";
import type { Tracking } from "../runtime/state/shared-types.ts";
import { shared, untracked as runUntracked } from "../runtime/state/shared.ts";
import type { Unsubscribe } from "../runtime/state/types.ts";
import { isObject } from "../runtime/state/values.ts";
import { disposable } from "../runtime/subscriptions/listeners.ts";
import { warnIfNothingIsCompiled } from "../runtime/subscriptions/warning.ts";
import { ComputedValue } from "./computed.ts";
import { startEffect, type EffectFunction, type EffectOptions } from "./effect.ts";
import { current } from "./graph.ts";
import { onSubscribe } from "./observe-computed.ts";
import { readAs } from "./patterns.ts";
import { readEntry, readKey } from "./reads.ts";

export interface Computed<Value> {
  readonly value: Value;
}

interface Graph extends Tracking {
  computed<Value>(compute: () => Value): Computed<Value>;
  effect(body: EffectFunction, options: EffectOptions): () => void;
}

/** Copies of this entry, such as its two module formats, all use the graph of the first. `Graph`'s names are frozen. */
function graph(): Graph {
  warnIfNothingIsCompiled();
  if (!shared.tracking) {
    const made: Graph = {
      readKey,
      readAs,
      readEntry,
      onSubscribe,
      computed: (compute) => new ComputedValue(compute),
      effect: (body, options) => startEffect(body, options, current.owner),
    };
    shared.tracking = made;
    shared.onTracking?.forEach((start) => start());
  }
  return shared.tracking as Graph;
}

/** A value that follows whatever `compute` reads. It is computed when it is asked for, and kept until that changes. */
export function computed<Value>(compute: () => Value): Computed<Value> {
  checkArgument(typeof compute === "function", "a function to compute", compute);
  return graph().computed(compute);
}

/**
 * Runs `body` now, and again after each write, or outermost `batch`, that changed what it last read.
 * Returns the function that ends it.
 */
export function effect(body: EffectFunction, options: EffectOptions = {}): Unsubscribe {
  checkArgument(typeof body === "function", "a function as effect", body);
  checkOptions(options);
  return disposable(graph().effect(body, options));
}

/** Runs `read` without depending on what it reads. */
export function untracked<Result>(read: () => Result): Result {
  checkArgument(typeof read === "function", "a function to run untracked", read);
  return runUntracked(read);
}

/** Depends on all of an object, and with `deep` on all below it: for reads made by code that is not compiled. */
export function depend(object: object, options?: { deep?: boolean | undefined }): void {
  checkArgument(isObject(object), "an object to depend on", object);
  shared.tracking?.readAs(object, options?.deep ? "deep" : "all");
}
