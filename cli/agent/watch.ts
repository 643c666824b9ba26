import { types } from "node:util";
import { createMatcher } from "../../plugin/options.ts";
import { hub } from "../../runtime/state/hub.ts";
import type { Change } from "../../runtime/state/types.ts";
import { isObject, peek } from "../../runtime/state/values.ts";
import { on } from "../../runtime/subscriptions/bus.ts";
import { observe } from "../../runtime/subscriptions/observe.ts";
import { FIELD, HOLDER } from "./holders-plugin.ts";

/** Where a collection is held. */
export interface Holder {
  owner: WeakRef<object>;
  name: string;
}

/** `holder` is given if the change is in a collection that is held under a watched name. */
export type Report = (change: Change, holder: { owner: object; name: string } | undefined) => void;

const isCollection = (value: unknown): value is object =>
  isObject(value) &&
  !types.isProxy(value) &&
  (Array.isArray(value) ||
    types.isMap(value) ||
    types.isSet(value) ||
    types.isDate(value) ||
    types.isTypedArray(value));

/** Reports each change of a watched name, and of the collections held under one, at the time of the write. */
export function watch(patterns: string[], report: Report): void {
  const matches = createMatcher(patterns);
  const holders = new WeakMap<object, Holder>();
  const handled = new WeakSet<Change>();
  let last: Change | undefined;
  let isReporting = false;

  function hold(owner: object, name: string, value: unknown): void {
    if (!isCollection(value)) return;
    const known = holders.get(value);
    if (known?.name === name && known.owner.deref() === owner) return;
    if (!known) observe(value, handle);
    holders.set(value, { owner: new WeakRef(owner), name });
  }

  function holderOf(collection: object) {
    const holder = holders.get(collection);
    const owner = holder?.owner.deref();
    return owner && holder!.name ? { owner, name: holder!.name } : undefined;
  }

  function handle(change: Change): void {
    // Several subscriptions can hear one record, and `--when` may call code that writes.
    if (change === last || isReporting || handled.has(change)) return;
    last = change;
    const { target, key, value, oldValue } = change;
    if (!isObject(target)) return;
    const isWatched = typeof key === "string" && matches(key);
    if (isWatched) {
      const previous = isObject(oldValue) ? holders.get(oldValue) : undefined;
      if (previous?.name === key && previous.owner.deref() === target) previous.name = "";
      hold(target, key, value);
    }
    const holder = holderOf(target);
    if (!isWatched && !holder) return;
    isReporting = true;
    try {
      report(change, holder);
    } finally {
      isReporting = false;
    }
  }

  hub.hasSource = true;
  hub.onQueue = (change) => {
    // A deep listener's record is a copy of one that comes here too.
    if (!change.path) handle(change);
    handled.add(change);
  };
  for (const pattern of patterns) on(pattern.includes("*") ? "*" : pattern, handle);

  const showHolder = (object: unknown, ...names: string[]) => {
    if (isObject(object) && !types.isProxy(object) && !types.isModuleNamespaceObject(object)) {
      for (const name of names) hold(object, name, peek(object, name));
    }
    return object;
  };
  const showField = (object: object, name: string, value: unknown) => (hold(object, name, value), value);
  Object.defineProperties(globalThis, { [HOLDER]: { value: showHolder }, [FIELD]: { value: showField } });
}
