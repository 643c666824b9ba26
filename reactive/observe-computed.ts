// `observe(computed, "value", …)`: while anybody listens, an effect keeps the value fresh and publishes its changes.
import { publish, record } from "../runtime/delivery/publish.ts";
import { handleError } from "../runtime/delivery/queue.ts";
import { registries, untracked } from "../runtime/state/shared.ts";
import { attempt, is } from "../runtime/state/values.ts";
import { ComputedValue } from "./computed.ts";
import { startEffect, type EffectFunction } from "./effect.ts";

const publishers = new WeakMap<object, () => void>();

function startPublishing(computed: ComputedValue<unknown>): () => void {
  let last: unknown;
  let isFirstRun = true;
  const onError = (error: unknown) =>
    registries.get(computed)!.members.forEach(({ onError }) => handleError(onError, error));
  const publishChange: EffectFunction = (causes) => {
    const oldValue = last;
    const isSilent = isFirstRun;
    isFirstRun = false;
    last = computed.value;
    if (isSilent || is(last, oldValue)) return;
    // There is no cause if the value has stopped reading the key that changed.
    const site = causes[causes.length - 1]?.site;
    publish(record("update", computed, "value", last, oldValue, site), "value", false);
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

export function followGetter(get: () => unknown, onChange: () => void): () => void {
  const result = new ComputedValue(get);
  let isFirstRun = true;
  return startEffect(() => {
    // An error is a change too. The caller meets it when it calls the getter itself.
    attempt(({ value }) => value, result);
    if (!isFirstRun) untracked(onChange);
    isFirstRun = false;
  }, {});
}
