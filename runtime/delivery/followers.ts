// The list of followers. A listener may get a record late, after a `batch`. Deep trees and computed values must never
// be out of date, so they are followers: they get each record at the time of the write.
import type { Follower } from "../state/shared-types.ts";
import { audiencesChanged, shared } from "../state/shared.ts";
import { channelKey } from "../state/values.ts";
import { relayFromFirstRelease } from "./first-release.ts";
import { deliverAll, tellFollowers } from "./publish.ts";

/** With `isLast`, it gets each record after all other followers, even those that are added later. */
export function addFollower(follower: Follower, isLast = false): void {
  let before = isLast ? shared.follower : undefined;
  while (before?.next) before = before.next;
  follower.next = before ? undefined : shared.follower;
  if (before) before.next = follower;
  else shared.follower = follower;
  audiencesChanged();
  relayFromFirstRelease((change) =>
    deliverAll(tellFollowers(change, channelKey(change.target as object, change.key), undefined)),
  );
}

export function removeFollower(follower: Follower): void {
  let before = shared.follower;
  while (before && before.next !== follower) before = before.next;
  if (before) before.next = follower.next;
  else shared.follower = follower.next;
}
