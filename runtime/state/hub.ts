// The state that all copies of the runtime in a realm share. Released copies use these fields by name, so a field can
// be added, with a default for a hub that an older copy made, but never renamed or given another meaning.
import { FewMap, FewSet } from "./few.ts";
import type { ReadKind } from "./read-kinds.ts";
import type { Change } from "./types.ts";

/** A `Set`, or a `FewSet`. */
export interface Members<Member> extends Iterable<Member> {
  size: number;
  has(member: Member): boolean;
  add(member: Member): unknown;
  delete(member: Member): unknown;
  forEach(visit: (member: Member) => void): void;
}

/** A `Map`, or a `FewMap`. */
type Keyed<Value> = Pick<FewMap<unknown, Value>, "size" | "has" | "get" | "set" | "delete" | "entries">;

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
  /** What `off` knows it by. The first release filed it in `byListener` alone. */
  listener?: object | undefined;
}

/** Who gets a record, in order. It is never edited, so a change keeps the audience that it had at the write. */
export interface Audience {
  subscriptions: Subscription[];
  /** Their `notify` functions, side by side: a long list is walked without touching each subscription. */
  calls: Subscription["notify"][];
}

/** The subscriptions to one key, or to every key. */
export interface Channel {
  members: Members<Subscription>;
  /** The members as delivery walks them; made on demand. */
  audience: Audience | undefined;
}

/** The cached audience of one own data property, from all channels. Valid while `version` is the hub's. */
export interface Route extends Audience {
  key: unknown;
  version: number;
}

/** All subscriptions to one object. It holds no reference to the object. */
export interface Watch {
  members: Members<Subscription>;
  /** Made when it is first asked for, and kept up while `hasIndex` is not false. */
  byListener: WeakMap<object, Set<Subscription>>;
  hasIndex?: boolean;
  /** Shuts each subscription's gate. It is apart from them, because it has to outlive the object. */
  gates: Members<() => void>;
  /** The channel of each key. */
  channels: Keyed<Channel>;
  /** The channel of every key. */
  any: Channel | undefined;
  /** How many subscribed keys (an index, `length`, `size`) a change of another key can affect. */
  dependents: number;
  routes: Keyed<Route> | undefined;
  lastRoute: Route | undefined;
}

/** A record with its audience. A linked list, because programs may put setters on `Array.prototype`. */
export interface Job {
  audience: Audience;
  change: Change;
  next: Job | undefined;
}

/** Learns of changes at the time of the write, before any listener. */
export interface Follower {
  has(target: object): boolean;
  /** Whether it knows the key to be an own data property, so that the write needs no descriptor. */
  holdsData?(target: object, key: unknown): boolean;
  /** `key` is what keyed subscriptions are filed under. Returns `jobs`, with any of its own in front. */
  follow(change: Change, key: unknown, jobs: Job | undefined): Job | undefined;
  next: Follower | undefined;
}

/** Asked before a write. Each throws if a guard refuses it. */
export interface Guards {
  checkWrite(target: object, key: unknown, site: string | undefined, access: unknown, value: unknown): void;
  checkCall(name: string, receiver: object, args: unknown[], site: string | undefined): void;
}

/** What `/reactive` does for the rest of the runtime, once it is in use. */
export interface Tracking {
  readKey(target: unknown, key: unknown): void;
  /** Returns the argument, or its stand-in. */
  readEntry(target: unknown, method: string, key: unknown): unknown;
  readAs(value: unknown, kind: ReadKind): unknown;
  /** Returns what to do when that subscription ends. */
  onSubscribe(target: object): (() => void) | undefined;
}

export interface Reported {
  value: unknown;
}

/** Fields that the first release lacks. They are absent until something needs them. */
interface Additions {
  /** The first of a list. */
  follower?: Follower | undefined;
  /** The forest, while a deep subscription is live. Compiled code reaches it as a follower, and need not import it. */
  trees?: Follower | undefined;
  /** The records that the followers have had, once a copy of the first release has to be relayed to them. */
  relayed?: WeakSet<Change> | undefined;
  guards?: Guards | undefined;
  /** Replaces the host's test. `onwrite run` knows better in a page and in Jest. */
  isProxy?: (value: unknown) => boolean;
  /** The computed value or effect that is running, and that reads add dependencies to. */
  reader?: unknown;
  tracking?: Tracking | undefined;
  /** Tells each loaded copy of `/internal` that `tracking` has been set. */
  onTracking?: (() => void)[];
}

/** The first release's deep trees, which only its own copies plant in. */
export interface FirstForest {
  nodes: WeakMap<object, unknown>;
  follow(change: Change, holdsValue: boolean, jobs: Job | undefined, isDerived?: boolean): Job | undefined;
}

export function indexListener(index: Watch["byListener"], listener: object, subscription: Subscription): void {
  index.set(listener, (index.get(listener) ?? new Set()).add(subscription));
}

class SmallWatch implements Watch {
  members = new FewSet<Subscription>();
  gates = new FewSet<() => void>();
  channels = new FewMap<unknown, Channel>();
  any: Channel | undefined;
  dependents = 0;
  routes: Watch["routes"];
  lastRoute: Route | undefined;
  #byListener: Watch["byListener"] | undefined;

  get hasIndex(): boolean {
    return !!this.#byListener;
  }

  get byListener(): Watch["byListener"] {
    if (this.#byListener) return this.#byListener;
    const index = new WeakMap<object, Set<Subscription>>();
    this.members.forEach((member) => member.listener && indexListener(index, member.listener, member));
    return (this.#byListener = index);
  }
}

export const createWatch = (): Watch => new SmallWatch();

const createHub = () => ({
  watches: new WeakMap<object, Watch>(),
  /** The watch of no object in particular: the subscriptions of `on`. */
  bus: createWatch(),
  forest: undefined as FirstForest | undefined,
  /** How many subscriptions hear objects that have no watch: those of `on`, and deep ones. */
  wide: 0,
  /** The last object written that nobody listens to. Most writes go to the same object as the one before. */
  unheard: undefined as unknown,
  /** A clock that ticks whenever an audience may have changed. */
  version: 0,
  /** Open batches, plus one while listeners run. */
  held: 0,
  /** The ends of the queue of jobs that wait while delivery is held. */
  first: undefined as Job | undefined,
  last: undefined as Job | undefined,
  /** The last value reported for each accessor, to notice a setter that reports its own key. */
  setters: new WeakMap<object, Map<unknown, Reported | undefined>>(),
  isReadingGetter: false,
  /** Lets `onwrite run` see a change at the time of the write, even if its delivery has to wait. */
  onQueue: undefined as ((change: Change) => void) | undefined,
  /** How many subscriptions hold each combination of the gate's bits open. */
  gateCounts: new Map<number, number>(),
  gate: 0,
  /** Tells each loaded copy of `/internal` the gate. */
  gateMirrors: [] as { (gate: number): void; knowsFollowers?: true }[],
  /** Whether compiled code has loaded, `emit` was used, or the warning about neither was given. */
  hasSource: false,
  // These are read at each write or read, and a field that is there from the start is faster.
  follower: undefined as Additions["follower"],
  reader: undefined as unknown,
  guards: undefined as Additions["guards"],
  tracking: undefined as Additions["tracking"],
  relayed: undefined as Additions["relayed"],
});

type Hub = ReturnType<typeof createHub> & Additions;

export const HUB = Symbol.for("babel-plugin-onwrite");
const realm = globalThis as { [HUB]?: () => Hub };

export const hub: Hub = realm[HUB]?.() ?? createHub();
// Behind a function, because Jest guts the objects that it finds on the global when a test file ends.
Reflect.defineProperty(realm, HUB, { value: realm[HUB] ?? (() => hub) });

export const { watches, bus } = hub;

/** Drops what is cached about who hears what. */
export function audiencesChanged(): void {
  hub.version++;
  hub.unheard = undefined;
}

/** A number above every earlier subscription's `order`, whichever copy made it. All copies take it from the clock. */
export const nextOrder = (): number => ++hub.version;

/** Runs `run` without making the running effect or computed value depend on what it reads. */
export function untracked<Result>(run: () => Result): Result {
  const { reader } = hub;
  hub.reader = undefined;
  try {
    return run();
  } finally {
    hub.reader = reader;
  }
}
