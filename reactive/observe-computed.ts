// `observe(computed, "value", …)`: while anybody listens, an effect keeps the value fresh and publishes its changes.
import { publish, record } from "../runtime/delivery/publish.ts";
import { handleError } from "../runtime/delivery/queue.ts";
import { registries } from "../runtime/state/shared.ts";
import { is } from "../runtime/state/values.ts";
import { ComputedValue } from "./computed.ts";
import { startEffect, type EffectFunction } from "./effect.ts";

const publishers = new WeakMap<object, () => void>();

function startPublishing(computed: ComputedValue<unknown>): () => void {
  let last: unknown;
  const onError = (error: unknown) =>
    registries.get(computed)!.members.forEach(({ onError }) => handleError(onError, error));
  const publishChange: EffectFunction = (causes) => {
    const oldValue = last;
    last = computed.value;
    const cause = causes[causes.length - 1];
    if (!cause || is(last, oldValue)) return;
    publish(record("update", computed, "value", last, oldValue, cause.site), "value", false);
  };
  return startEffect(publishChange, { onError });
}

/** Called for each new subscription. Returns what to do at its end, if the target is a computed value. */
export function onSubscribe(target: object): (() => void) | undefined {
  if (!ComputedValue.isComputed(target)) return undefined;
  if (!publishers.has(target)) publishers.set(target, startPublishing(target));
  return () => {
    if (registries.get(target)!.members.size) return;
    publishers.get(target)!();
    publishers.delete(target);
  };
}
