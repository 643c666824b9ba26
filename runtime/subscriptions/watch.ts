// Puts a subscription into an object's watch, and takes it out.
import { FewSet } from "../state/few.ts";
import { finalizationRegistry } from "../state/host.ts";
import { createWatch, watches, type Channel, type Subscription, type Watch } from "../state/hub.ts";

const collectedTargets = /* @__PURE__ */ finalizationRegistry<Watch["gates"]>((gates) =>
  gates.forEach((close) => close()),
);

export function watchOf(target: object): Watch {
  let watch = watches.get(target);
  if (!watch) {
    watch = createWatch();
    watches.set(target, watch);
    collectedTargets?.register(target, watch.gates);
  }
  return watch;
}

/** Whether a change of another key can change this one too. */
const isDependent = (key: unknown) => typeof key === "number" || key === "length" || key === "size";

/** Adds the subscription to the channel of each key (of every key, if absent), or deletes it there. */
export function editChannels(
  watch: Watch,
  keys: unknown[] | undefined,
  subscription: Subscription,
  edit: "add" | "delete",
) {
  const edited = (channel: Channel | undefined): Channel | undefined => {
    const members = channel?.members ?? new FewSet<Subscription>();
    members[edit](subscription);
    return members.size ? { members, audience: undefined } : undefined;
  };
  watch.members[edit](subscription);
  watch.routes = watch.lastRoute = undefined;
  if (!keys) watch.any = edited(watch.any);
  for (const key of keys ?? []) {
    const channel = edited(watch.channels.get(key));
    if (channel) watch.channels.set(key, channel);
    else watch.channels.delete(key);
    if (isDependent(key)) watch.dependents += edit === "add" ? 1 : -1;
  }
}
