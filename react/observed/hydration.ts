// React may hydrate a lazy part of a page long after the rest, and the program may have written to an object by then.
// That part has to show what the server saw first. So the first hook that hydrates an object keeps a copy for the others.
import { isPlain, peek } from "../../runtime/state/values.ts";
import { isCollection, snapshotOf } from "./snapshot.ts";
import { read, takeSnapshot, type Store } from "./store.ts";

interface ServerState {
  /** The object's own values. */
  copy: object;
  /** How many mounted hooks keep this. */
  users: number;
}

const serverStates = new WeakMap<object, ServerState>();

function copyOf(target: object): object {
  if (isCollection(target)) return snapshotOf(target);
  const copy = (isPlain(target) ? snapshotOf(target) : {}) as Record<string, unknown>;
  for (const key of Object.keys(target)) {
    const value = peek(target, key);
    if (isCollection(value)) copy[key] = snapshotOf(value);
    else if (value !== undefined && !isPlain(target)) copy[key] = value;
  }
  return copy;
}

/** What the server saw under `key`, as far as the copy tells: it has no getter and no private field of an instance. */
function readCopy(target: object, key: unknown, { copy }: ServerState): unknown {
  const isWhole = isCollection(target) || isPlain(target);
  return read(isWhole || (key !== undefined && Object.hasOwn(copy, key as string)) ? copy : target, key);
}

/** Adds `getServerSnapshot` to a store, for one hook. */
export function hydrationFor(store: Store, target: object, key: unknown, deep: boolean) {
  let state: ServerState | undefined;
  // React needs the same snapshot at each call. It is kept in an array, since it may itself be `undefined`.
  let snapshot: [unknown] | undefined;
  return {
    getSnapshot: store.getSnapshot,
    getServerSnapshot() {
      if (snapshot) return snapshot[0];
      state = serverStates.get(target);
      snapshot = [takeSnapshot(state ? readCopy(target, key, state) : read(target, key), key, deep)];
      if (typeof document !== "undefined") state ??= { copy: copyOf(target), users: 0 };
      return snapshot[0];
    },
    // A server never subscribes, so it keeps no copy from one request to the next.
    subscribe(notify: () => void) {
      const stop = store.subscribe(notify);
      if (!state) return stop;
      const kept = serverStates.get(target) ?? state;
      serverStates.set(target, kept);
      kept.users++;
      return () => {
        if (!--kept.users) serverStates.delete(target);
        stop();
      };
    },
  };
}
