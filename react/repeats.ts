// `useEffect(() => { box.onDone = () => close(); })` stores another function at each commit. If the component reads
// `box.onDone`, each render would ask for the next. So once a line has made it render, that line's next write in the same
// cascade is a repeat, if it stores a new object or function in which the render would find the same data.
import type { Reader } from "../reactive/graph.ts";
import { forEachPublicValue } from "../runtime/deep/children.ts";
import { siteOrKey } from "../runtime/delivery/queue.ts";
import type { Change } from "../runtime/state/types.ts";
import { is, isObject } from "../runtime/state/values.ts";
import { pass } from "./commit.ts";
import { engine, linkToAll } from "./engine.ts";

/** What some changes have done, all in all, to one key or to the items of one collection. */
interface Difference {
  removed: unknown[];
  added: unknown[];
  /** Where the last of them was made. */
  site: string;
}

/** By target, and then by key. The items of a collection are under the collection itself. */
type Differences = Map<unknown, Map<unknown, Difference>>;

/** A clean-up often takes out what its effect then puts back, so single changes say little. */
function differencesOf(changes: Change[]): Differences {
  const differences: Differences = new Map();
  for (const change of changes) {
    const { type, target, key, value, oldValue } = change;
    const isOfItems = type === "splice" || isObject(key);
    const place = isOfItems ? target : key;
    const ofTarget = differences.get(target) ?? new Map<unknown, Difference>();
    const difference = ofTarget.get(place) ?? { removed: isOfItems ? [] : [oldValue], added: [], site: "" };
    differences.set(target, ofTarget.set(place, difference));
    difference.site = siteOrKey(change);
    const itemsIn = (part: unknown) =>
      type === "splice" ? (part as unknown[]) : part === undefined ? [] : [key, part];
    if (!isOfItems) difference.added = [value];
    else {
      for (const item of itemsIn(oldValue)) difference.removed.push(item);
      for (const item of itemsIn(value)) difference.added.push(item);
    }
  }
  return differences;
}

/** Whether `changes` give `render` nothing new. `sites` have made its component render in this cascade. */
export function isRepeat(render: Reader, changes: Change[], sites: Set<string>): boolean {
  const { findSources } = engine();
  const differences = differencesOf(changes);
  /** The objects whose places copies have taken. What a clean-up did to them no longer matters. */
  const replaced = new Set<unknown>();

  /**
   * Whether each added value is the removed one, or a new object that is alike in all that was read of the old. The render
   * then depends on that new object too. Both lists grow by the contents of the objects in them.
   */
  function isAlike(removed: unknown[], added: unknown[], mayBeCopies: boolean): boolean {
    for (let index = 0; removed.length === added.length; index++) {
      if (index === removed.length) return true;
      const [old, value] = [removed[index], added[index]];
      if (is(old, value)) continue;
      if (!mayBeCopies || !isObject(old) || !isObject(value)) break;
      if ((findSources(value)?.since ?? Infinity) <= pass.startedAt) break;
      const sources = findSources(old);
      if (!sources || replaced.has(old)) continue;
      replaced.add(old);
      linkToAll(render, value);
      // The sources for all of an object, and for which keys it has, are under symbols.
      const isReadWhole = sources.entrySources || [...sources.keys()].some((key) => typeof key === "symbol");
      const wasRead = (key: unknown) => isReadWhole || sources.has(key);
      const asRendered = (part: unknown, key: unknown) => (differences.get(old)?.get(key)?.removed ?? [part])[0];
      forEachPublicValue(old, (part, key) => wasRead(key) && removed.push(key, asRendered(part, key)));
      forEachPublicValue(value, (part, key) => wasRead(key) && added.push(key, part));
    }
    return false;
  }

  const changed = [...differences].filter(([, ofTarget]) =>
    [...ofTarget.values()].some(({ removed, added, site }) => !isAlike(removed, added, sites.has(site))),
  );
  return changed.every(([target]) => replaced.has(target));
}
