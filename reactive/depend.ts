import { forEachValue } from "../runtime/deep/children.ts";
import { shared } from "../runtime/state/shared.ts";
import { isState, objectsBelow } from "./below.ts";

/** Makes the running function depend on all of `root`. With `deep`, also on all below it, in private fields too. */
export function dependOnAll(root: object, deep: boolean | undefined): void {
  if (!shared.reader) return;
  for (const object of deep ? objectsBelow(root, isState, forEachValue) : [root])
    shared.tracking!.readAs(object, "all");
}
