// Puts a subscription into an object's registry, and takes it out.
import { finalizationRegistry } from "../state/host.ts";
import type { Channel, Registry, Subscription } from "../state/shared-types.ts";
import { LazyRegistry, registries } from "../state/shared.ts";
import { SmallSet } from "../state/small-collections.ts";

/** A collected object's subscriptions never end, and their gate bits would stay open. This closes them. */
const collectedTargets = /* @__PURE__ */ finalizationRegistry<Registry["gates"]>((gates) =>
  gates.forEach((close) => close()),
);

export function registryOf(target: object): Registry {
  let registry = registries.get(target);
  if (!registry) {
    registry = new LazyRegistry();
    registries.set(target, registry);
    collectedTargets?.register(target, registry.gates);
  }
  return registry;
}

/** These keys can change without being written: `list.shift()` changes every index, and `length`. */
const isIndexOrSize = (key: unknown) => typeof key === "number" || key === "length" || key === "size";

/** Adds the subscription to the channel of each key (of every key, if absent), or deletes it there. */
export function editChannels(
  registry: Registry,
  keys: unknown[] | undefined,
  subscription: Subscription,
  edit: "add" | "delete",
) {
  const edited = (channel: Channel | undefined): Channel | undefined => {
    const members = channel?.members ?? new SmallSet<Subscription>();
    members[edit](subscription);
    return members.size ? { members, audience: undefined } : undefined;
  };
  registry.members[edit](subscription);
  registry.routes = registry.lastRoute = undefined;
  if (!keys) registry.any = edited(registry.any);
  for (const key of keys ?? []) {
    const channel = edited(registry.channels.get(key));
    if (channel) registry.channels.set(key, channel);
    else registry.channels.delete(key);
    if (isIndexOrSize(key)) registry.dependents += edit === "add" ? 1 : -1;
  }
}
