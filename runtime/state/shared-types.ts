// The objects in the shared state. Other copies of the runtime make and read them too, earlier releases among them.
// So a field can be added, as an optional one, but never renamed or given another meaning. The types' names are free.
import type { ReadKind } from "./read-kinds.ts";
import type { SmallMap } from "./small-collections.ts";
import type { Change } from "./types.ts";

/** A `Set`, or a `SmallSet`. */
export interface SetLike<Member> extends Iterable<Member> {
  size: number;
  has(member: Member): boolean;
  add(member: Member): unknown;
  delete(member: Member): unknown;
  forEach(visit: (member: Member) => void): void;
}

/** A `Map`, or a `SmallMap`. */
type MapLike<Value> = Pick<SmallMap<unknown, Value>, "size" | "has" | "get" | "set" | "delete" | "entries">;

/** One call of `observe`, `on` or a stream. */
export interface Subscription {
  /** Position in the order of subscription, across all objects and keys. */
  order: number;
  priority?: number;
  active: boolean;
  notify: (change: Change) => unknown;
  onError: ((error: unknown) => void) | undefined;
  end: () => void;
  /** Whether a weak listener has been collected. */
  isGone?: () => boolean;
  /** The listener as the user gave it, for `off`. Absent if the subscription went straight into `byListener`. */
  listener?: object | undefined;
}

/** The subscriptions that get a record, in order. It is never edited, so a queued record keeps those of its write. */
export interface Audience {
  subscriptions: Subscription[];
  /** The `notify` of each. A long list is quicker to call from here than by loading each subscription. */
  calls: Subscription["notify"][];
}

/** The subscriptions to one key, or to every key. */
export interface Channel {
  members: SetLike<Subscription>;
  /** The members in the order of delivery; made on demand. */
  audience: Audience | undefined;
}

/** All who hear one own data property, from all channels. It is valid while `version` equals `shared.version`. */
export interface CachedAudience extends Audience {
  key: unknown;
  version: number;
}

/** All subscriptions to one object. It holds no reference to the object. */
export interface Registry {
  members: SetLike<Subscription>;
  /** The index that `off` uses. It is built when first read, and has to be updated unless `hasIndex` is `false`. */
  byListener: WeakMap<object, Set<Subscription>>;
  hasIndex?: boolean;
  /** For each subscription, the function that closes its gate bits. They are called once the object is collected. */
  gates: SetLike<() => void>;
  /** The channel of each key. */
  channels: MapLike<Channel>;
  /** The channel for subscriptions with no key. */
  any: Channel | undefined;
  /** How many subscribed keys (an index, `length`, `size`) a change of another key can affect. */
  dependents: number;
  /** The cached audience of each key, and the one that was used last. */
  routes: MapLike<CachedAudience> | undefined;
  lastRoute: CachedAudience | undefined;
}

/** A record to deliver. Jobs form a linked list, because `push` would run a program's setters on `Array.prototype`. */
export interface Job {
  audience: Audience;
  change: Change;
  next: Job | undefined;
}

/**
 * Listeners may get a record late, after a `batch`. Deep trees and computed values would be out of date until then, so
 * they are followers: they get each record at the time of the write, before any listener.
 */
export interface Follower {
  /** Whether it needs this object's records. */
  has(target: object): boolean;
  /**
   * Whether it knows the key to be an own data property, so that the write need not read a descriptor. A follower with
   * `beforeWrite` is asked at every write, and gets its `access`. If it says yes, `beforeWrite` is not called.
   */
  holdsData?(target: object, key: unknown, access?: unknown): boolean;
  /**
   * Called just before a heard write, for what its record will not tell. `access` is that of capture/properties.ts, or
   * `"entry"` for the removal of entries from a map or set.
   */
  beforeWrite?(target: object, key: unknown, access: unknown): void;
  /** `key` is the record's channel key. Returns `jobs`, with any of its own in front. */
  follow(change: Change, key: unknown, jobs: Job | undefined): Job | undefined;
  /** Called when a change wakes a callback that will run later, as that of `watch` does. Returns what to run it through. */
  runLater?(change: Change): RunLater[];
  next: Follower | undefined;
}

/** Calls `run`, and lets a history count its writes as it counted the change that woke it. */
export type RunLater = (run: () => void) => void;

/** Asked before a write. Each throws if a guard refuses it. */
export interface Guards {
  checkWrite(target: object, key: unknown, site: string | undefined, access: unknown, value: unknown): void;
  checkCall(name: string, receiver: object, args: unknown[], site: string | undefined): void;
}

/** What `/reactive` does for the rest of the runtime, once it is in use. */
export interface Tracking {
  readKey(target: unknown, key: unknown): void;
  /** Returns the argument to pass to the method. */
  readEntry(target: unknown, method: unknown, key: unknown): unknown;
  readAs(value: unknown, kind: ReadKind): unknown;
  /** Told of a call that may mutate its receiver. */
  readReceiver?(method: unknown, receiver: unknown): void;
  /** Calls `onChange` when the result of `get` changes. Returns the function that stops. */
  followGetter?(get: () => unknown, onChange: () => void): () => void;
  /** Returns what to do when that subscription ends. */
  onSubscribe(target: object): (() => void) | undefined;
}

/** What a failed transaction has taken back. */
export interface Rollback {
  /** The records of the writes, and of those that took them back. */
  cancelled: Set<Change>;
  /** The objects with a change that stays. */
  changed: Set<unknown>;
}

/** The start of a running transaction. */
export interface Savepoint {
  outer: Savepoint | undefined;
  /** What to call if it fails: one callback for each owner. See `onRollback`. */
  callbacks: Map<object, (rollback: Rollback) => void>;
}

export interface ReportedValue {
  value: unknown;
}
