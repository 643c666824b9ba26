// Copies of `/reactive`, such as its two module formats, all use the graph of the first. `Graph`'s names are frozen.
import type { Tracking } from "../runtime/state/shared-types.ts";
import { shared } from "../runtime/state/shared.ts";
import { warnIfNothingIsCompiled } from "../runtime/subscriptions/warning.ts";
import { readArgument, readReceiver } from "./calls.ts";
import { ComputedValue } from "./computed.ts";
import { startEffect, type EffectFunction, type StartOptions } from "./effect.ts";
import { current, track } from "./graph.ts";
import { releaseSources, retainSources } from "./invalidate.ts";
import { followGetter, onSubscribe } from "./observe-computed.ts";
import { afterOwnWrites } from "./own-writes.ts";
import { readAs } from "./patterns.ts";
import { readKey, refs } from "./reads.ts";
import { causesOf, enqueue } from "./scheduler.ts";
import { findSources } from "./sources.ts";

export interface Computed<Value> {
  readonly value: Value;
}

/** The parts of the graph that hold state, for the React components of any copy. */
const createEngine = () => ({
  current,
  refs,
  track,
  afterOwnWrites,
  enqueue,
  causesOf,
  findSources,
  retainSources,
  releaseSources,
});

export type Engine = ReturnType<typeof createEngine>;

interface Graph extends Tracking {
  /** Absent from the graph of a release that had no `components`. */
  engine: Engine | undefined;
  computed<Value>(compute: () => Value): Computed<Value>;
  effect(body: EffectFunction, options: StartOptions): () => void;
}

export function graph(): Graph {
  warnIfNothingIsCompiled();
  return graphForCompiledCode();
}

/**
 * Components need no effect and no computed value, but their bundle has to carry both. A released copy of `/reactive` that
 * loads later makes no graph of its own, and calls `computed` and `effect` on this one.
 */
export function graphForCompiledCode(): Graph {
  if (!shared.tracking) {
    const made: Graph = {
      engine: createEngine(),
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
