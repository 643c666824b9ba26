// Who gets a record, and in which order.
import type { Audience, Channel, Job, Subscription } from "../state/shared-types.ts";
import type { Change } from "../state/types.ts";

export const byDeliveryOrder = (a: Subscription, b: Subscription): number =>
  (b.priority ?? 0) - (a.priority ?? 0) || a.order - b.order;

export const toAudience = (subscriptions: Subscription[]): Audience => ({
  subscriptions,
  calls: subscriptions.map(({ notify }) => notify),
});

/** Puts a job for this channel's subscriptions in front of `next`. */
export function addJob(channel: Channel | undefined, change: Change, next: Job | undefined): Job | undefined {
  if (!channel) return next;
  channel.audience ??= toAudience([...channel.members].sort(byDeliveryOrder));
  return { audience: channel.audience, change, next };
}

/** Each subscription with the record that it gets, in the order of delivery. */
export function orderedCalls(jobs: Job | undefined): { subscription: Subscription; change: Change }[] {
  // No `push`, which would run a setter that the program has put on `Array.prototype`.
  let calls: { subscription: Subscription; change: Change }[] = [];
  for (; jobs; jobs = jobs.next) {
    const { audience, change } = jobs;
    calls = calls.concat(audience.subscriptions.map((subscription) => ({ subscription, change })));
  }
  // `addJob` puts each job in front. Reversing lets a subscription with several records get them oldest first.
  return calls.reverse().sort((a, b) => byDeliveryOrder(a.subscription, b.subscription));
}
