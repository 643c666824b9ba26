// Copies of `/reactive`, such as its two module formats, all use the graph of the first. `Graph`'s names are frozen.
import type { Tracking } from "../runtime/state/shared-types.ts";
import { shared } from "../runtime/state/shared.ts";
import { warnIfNothingIsCompiled } from "../runtime/subscriptions/warning.ts";
import { readArgument, readReceiver } from "./calls.ts";
import { ComputedValue } from "./computed.ts";
import { startEffect, type EffectFunction, type StartOptions } from "./effect.ts";
import { current } from "./graph.ts";
import { followGetter, onSubscribe } from "./observe-computed.ts";
import { readAs } from "./patterns.ts";
import { readKey } from "./reads.ts";

export interface Computed<Value> {
  readonly value: Value;
}

interface Graph extends Tracking {
  computed<Value>(compute: () => Value): Computed<Value>;
  effect(body: EffectFunction, options: StartOptions): () => void;
}

export function graph(): Graph {
  warnIfNothingIsCompiled();
  if (!shared.tracking) {
    const made: Graph = {
      readKey,
      readAs,
      readEntry: readArgument,
      readReceiver,
      followGetter,
      onSubscribe,
      computed: (compute) => new ComputedValue(compute),
      effect: (body, options) => startEffect(body, options, options.detached ? undefined : current.owner),
    };
    shared.tracking = made;
    shared.onTracking?.forEach((start) => start());
  }
  return shared.tracking as Graph;
}
