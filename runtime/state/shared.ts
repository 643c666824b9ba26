// The one object that all copies of the runtime in a realm share, so that each sees the others' subscriptions.
// Released copies use its fields by name: a field can be added, but never renamed or given another meaning.
import type {
  Channel,
  Follower,
  Guards,
  Job,
  Registry,
  ReportedValue,
  Savepoint,
  Subscription,
  Tracking,
} from "./shared-types.ts";
import { SmallMap, SmallSet } from "./small-collections.ts";
import type { Change } from "./types.ts";

export function indexListener(index: Registry["byListener"], listener: object, subscription: Subscription): void {
  index.set(listener, (index.get(listener) ?? new Set()).add(subscription));
}

/** Only `off` and weak listeners need `byListener`, so this saves its memory until one does. */
export class LazyRegistry implements Registry {
  members = new SmallSet<Subscription>();
  gates = new SmallSet<() => void>();
  channels = new SmallMap<unknown, Channel>();
  any: Channel | undefined;
  dependents = 0;
  routes: Registry["routes"];
  lastRoute: Registry["lastRoute"];
  #byListener: Registry["byListener"] | undefined;

  get hasIndex(): boolean {
    return !!this.#byListener;
  }

  get byListener(): Registry["byListener"] {
    if (this.#byListener) return this.#byListener;
    const index = new WeakMap<object, Set<Subscription>>();
    this.members.forEach((member) => member.listener && indexListener(index, member.listener, member));
    return (this.#byListener = index);
  }
}

const createSharedState = () => ({
  /** The registry of each observed object. */
  watches: new WeakMap<object, Registry>(),
  /** The registry for the subscriptions of `on`, which hear every object. */
  bus: new LazyRegistry() as Registry,
  /** The deep trees of the first release, if a copy of it is loaded. See delivery/first-release.ts. */
  forest: undefined as unknown,
  /** How many subscriptions can hear an object that has no registry: those of `on`, deep ones, guards, `/reactive`. */
  wide: 0,
  /** The last object written that nobody listens to. Most writes go to the same object as the one before. */
  unheard: undefined as unknown,
  /** Goes up whenever an audience may have changed. */
  version: 0,
  /** Open batches, plus one while listeners run. Above zero, jobs are queued instead of delivered. */
  held: 0,
  /** The ends of that queue. */
  first: undefined as Job | undefined,
  last: undefined as Job | undefined,
  /** The last value reported for each accessor, to notice a setter that reports its own key. */
  setters: new WeakMap<object, Map<unknown, ReportedValue | undefined>>(),
  /** True while the runtime calls a getter. A write that the getter makes must not have it called again. */
  isReadingGetter: false,
  /** Lets `onwrite run` see a queued change at the time of the write. */
  onQueue: undefined as ((change: Change) => void) | undefined,
  /** How many subscriptions hold each combination of the gate's bits open. */
  gateCounts: new Map<number, number>(),
  gate: 0,
  /** For each loaded copy of `/internal`, the function that sets its `listening` to the gate. */
  gateMirrors: [] as { (gate: number): void; knowsFollowers?: true }[],
  /** Turns off the warning that nothing is compiled. Compiled code, `emit` and the warning itself each set it. */
  hasSource: false,

  // A copy of an earlier release may have made the object without the fields below, so each has to start as
  // `undefined`. They are read at each write or read, and a field that is there from the start is faster.

  /** The first of a linked list. */
  follower: undefined as Follower | undefined,
  /** The computed value or effect that is running, and that reads add dependencies to. */
  reader: undefined as unknown,
  guards: undefined as Guards | undefined,
  tracking: undefined as Tracking | undefined,
  /** The records that the followers have had, so that delivery/first-release.ts passes none on twice. */
  relayed: undefined as WeakSet<Change> | undefined,
  /** How many of `held` are open batches. Earlier releases do not count theirs here. */
  batches: undefined as number | undefined,
  /** The savepoint of the innermost running transaction. */
  savepoint: undefined as Savepoint | undefined,
});

/** With the later fields that are absent until something needs them. */
type SharedState = ReturnType<typeof createSharedState> & {
  /** The forest that holds the trees of deep guards. See `sharedForest`. */
  trees?: Follower | undefined;
  /** Replaces the host's test for a Proxy. `onwrite run` sets it in a page, which has none, and under Jest. */
  isProxy?: (value: unknown) => boolean;
  /** For the prototype of each compiled class, the functions that read its private fields. */
  privateFields?: WeakMap<object, Record<string, (object: never) => unknown>>;
  /** How many of the subscriptions in `gateCounts` were opened with `isNamed`. See `openGate`. */
  named?: number;
  /** Tells each loaded copy of `/internal` that `tracking` has been set. */
  onTracking?: (() => void)[];
};

export const SHARED_KEY = Symbol.for("babel-plugin-onwrite");
const realm = globalThis as { [SHARED_KEY]?: () => SharedState };

export const shared: SharedState = realm[SHARED_KEY]?.() ?? createSharedState();
// When a test file ends, Jest deletes the properties of each object on the global. A function hides ours from that.
Reflect.defineProperty(realm, SHARED_KEY, { value: realm[SHARED_KEY] ?? (() => shared) });

/** A subscription that no user made or can end, for the runtime's own entries in an audience. */
export function internalSubscription(order: number, notify: Subscription["notify"] = () => {}): Subscription {
  return { order, active: true, notify, onError: undefined, end() {} };
}

export const { watches: registries, bus: globalRegistry } = shared;

/** Drops what is cached about who hears what. */
export function audiencesChanged(): void {
  shared.version++;
  shared.unheard = undefined;
}

/** A number above every earlier subscription's `order`, whichever copy made it. */
export const nextOrder = (): number => ++shared.version;

/** Runs `run` without making the running effect or computed value depend on what it reads. */
export function untracked<Result>(run: () => Result): Result {
  const { reader } = shared;
  shared.reader = undefined;
  try {
    return run();
  } finally {
    shared.reader = reader;
  }
}
