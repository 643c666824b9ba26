// For `why`: what happened to an object before it got the name that is asked about.
//
//     first.tags.push("x");     // `tags` is shared, and nothing is called `second` yet
//     const second = make();    // `why second.tags`
//
// So the last write of each key is kept with every object. It goes when the object does, and holds no other object.
//
// A leak may also be copied: after `Object.assign(DEFAULTS, options)`, each `{ ...DEFAULTS }` is a new object with no
// past. So a write to an object that was made as a module loaded is also kept by its key and value.
import { findDescriptor } from "../../runtime/capture/properties.ts";
import { record } from "../../runtime/delivery/publish.ts";
import { audiencesChanged } from "../../runtime/state/shared.ts";
import type { Change } from "../../runtime/state/types.ts";
import { is, isArray, isObject, isProxy, peek } from "../../runtime/state/values.ts";
import { ownName, variableOf } from "./object-names.ts";
import { originOf, setOrigin, type Origin } from "./origins.ts";
import { peekValue } from "./positions.ts";
import { MAX_ENTRIES, Previewed } from "./preview.ts";
import type { Environment } from "./reporter.ts";
import { StackBudget } from "./stack-budget.ts";
import { isInDependency, packageAt } from "./text.ts";
import type { Details, StackFrame } from "./types.ts";

/** A write without its target. Each object in it is replaced by its preview. */
interface PastWrite extends Pick<Change, "type" | "key" | "value" | "oldValue" | "site"> {
  isSetUp: boolean;
  /** It counts only if the object turns out to be a class of the user's. */
  needsOrigin: boolean;
  test: string | undefined;
  frames: StackFrame[] | undefined;
}

/** A write whose value others may have copied. Its object is known only by its label and its origin. */
interface SharedWrite extends PastWrite {
  label: string;
  maker: Origin;
}

export interface Recalled {
  change: Change;
  /** The label of the change's target, if that is not the object that was asked about. */
  label?: string;
  details: Details;
  frames: StackFrame[];
}

/** A cache gets new keys for ever. Beyond this number, an object's oldest write is forgotten. */
const MAX_KEYS = 100;
const MAX_SHARED_KEYS = 2000;

/** After this many writes by packages to their own new objects, a package is taken to be busy, as a parser is. */
const BUSY = 5000;

/** Stands for an object where a preview would cost too much. */
const SOME_OBJECT = new Previewed("[object]");

const packages = new Map<string, string | undefined>();

function packageOfSite(site: string): string | undefined {
  if (!packages.has(site)) packages.set(site, packageAt(site));
  return packages.get(site);
}

const onlyAdds = ({ type, oldValue }: Change) => type === "add" || (type === "splice" && !(oldValue as []).length);

function withoutObjects(value: unknown, isItems: boolean, isDetailed: boolean): unknown {
  if (!isObject(value)) return value;
  if (!isItems || isProxy(value) || !isArray(value)) return isDetailed ? Previewed.of(value) : SOME_OBJECT;
  // One more than is shown, so that the preview ends in "…".
  const length = Math.min(value.length, MAX_ENTRIES + 1);
  return Array.from({ length }, (_, index) => withoutObjects(peek(value, index), false, isDetailed));
}

/** A map keeps its keys in the order in which they came, so the first is the oldest. */
function setNewest<Value>(map: Map<unknown, Value>, key: unknown, value: Value, limit: number): void {
  if (!map.delete(key) && map.size >= limit) map.delete(map.keys().next().value);
  map.set(key, value);
}

export class Past {
  readonly #writes = new WeakMap<object, Map<unknown, PastWrite>>();
  /** For an object whose making we do not see, such as a function, its first write stands in. */
  readonly #firstWrites = new WeakMap<object, Origin>();
  readonly #sharedWrites = new Map<unknown, SharedWrite>();
  readonly #stacks = new StackBudget();
  readonly #environment: Environment;
  readonly #needsStacks: boolean;
  /** Goes up when the user's code makes a call or a declaration, and when a module has loaded. */
  #clock = 0;
  #lastUserStep = 0;
  /** How many writes were not worth keeping since the clock last went up. */
  #dropped = 0;
  #modulesLoading = 0;
  /** A module has started to load, and the user's code has done nothing since. */
  #isPackageLoading = false;

  /** `needsStacks` asks for the stack of the user's own writes too. */
  constructor(environment: Environment, needsStacks: boolean) {
    this.#environment = environment;
    this.#needsStacks = needsStacks;
  }

  #tick(): void {
    this.#clock++;
    // The runtime may have cached that nobody listens to an object.
    if (this.#dropped >= BUSY) audiencesChanged();
    this.#dropped = 0;
  }

  /** Hearing each write would triple the time of a busy package. So then only the objects from before are followed. */
  follows(object: object): boolean {
    if (this.#dropped < BUSY) return true;
    return ((originOf(object) ?? this.#firstWrites.get(object))?.time ?? Infinity) < this.#clock;
  }

  onUserStep(): void {
    this.#tick();
    this.#lastUserStep = this.#clock;
    this.#isPackageLoading = false;
  }

  /** With 1 at the start of a module, and with -1 at its end. */
  onLoading(step: number): void {
    this.#modulesLoading += step;
    if (step < 0) this.#tick();
    else this.#isPackageLoading = true;
  }

  #originAt(site: string): Origin {
    return { site, time: this.#clock, isOfModule: this.#modulesLoading > 0 };
  }

  onMade(value: unknown, site: string, name?: string, isDeep?: boolean): void {
    // What was written to it until now, its constructor wrote.
    if (typeof value === "object" && value && !originOf(value)) this.#writes.delete(value);
    setOrigin(value, this.#originAt(site), name, isDeep);
  }

  #makerOf(change: Change): Origin | undefined {
    const target = change.target as object;
    const known = originOf(target) ?? this.#firstWrites.get(target);
    if (known || !isInDependency(change.site!) || !(onlyAdds(change) || this.#isPackageLoading)) return known;
    return this.#firstWrites.set(target, this.#originAt(change.site!)).get(target);
  }

  /**
   * Whether the object is still being set up: the user's code has done nothing since it was made. Another package may
   * help, as `merge({}, defaults)` does, but one that loads later is changing a finished object.
   */
  isSetUp(change: Change): boolean {
    const { site, time = -1 } = this.#makerOf(change) ?? {};
    return time >= this.#lastUserStep && (time === this.#clock || packageOfSite(site!) === packageOfSite(change.site!));
  }

  keep(change: Change): void {
    const { type, key, value, oldValue } = change;
    const [target, site] = [change.target as object, change.site!];
    const isSetUp = this.isSetUp(change);
    const maker = this.#makerOf(change);
    // Most writes are a package setting up its own new object, which changes nothing that anybody has seen. But a class
    // with no origin may be the user's, in the hands of a decorator. That is known only once it has one.
    const isOfMaker = isSetUp && packageOfSite(maker!.site) === packageOfSite(site);
    if (isOfMaker && (this.#isPackageLoading || originOf(target) || isProxy(target) || !ownName(target)))
      return void this.#dropped++;

    let writes = this.#writes.get(target);
    if (!writes) this.#writes.set(target, (writes = new Map()));
    const slot = isObject(key) ? SOME_OBJECT : key;
    if (type === "delete" && writes.get(slot)?.type === "add") return void writes.delete(slot);

    const isDetailed = isSetUp ? this.#stacks.takeForSite(site) : this.#stacks.take(site);
    const isSplice = type === "splice";
    const needsStack = isDetailed && (this.#needsStacks || isInDependency(site));
    const write = {
      type,
      site,
      key: withoutObjects(key, false, isDetailed),
      value: withoutObjects(value, isSplice, isDetailed && isSplice),
      oldValue: withoutObjects(oldValue, isSplice, isDetailed),
      isSetUp,
      needsOrigin: isOfMaker,
      test: isDetailed || !isSetUp ? this.#environment.testName() : undefined,
      frames: needsStack ? this.#environment.frames() : undefined,
    };
    setNewest(writes, slot, write, MAX_KEYS);
    if (isSetUp || !maker?.isOfModule || typeof key !== "string" || value === undefined || isObject(value)) return;
    const label = variableOf(target) ?? ownName(target) ?? "(shared)";
    setNewest(this.#sharedWrites, key, { ...write, label, maker }, MAX_SHARED_KEYS);
  }

  /** For each of these keys, the write that gave the same key of a shared object the same value. */
  recallCopied(object: object, keys: PropertyKey[]): Recalled[] {
    const own = originOf(object) ?? this.#firstWrites.get(object);
    return keys.flatMap((key) => {
      const write = this.#sharedWrites.get(key);
      if (!write || write.maker === own) return [];
      const held = findDescriptor(object, key);
      if (!is(held?.value, write.value)) return [];
      this.#sharedWrites.delete(key);
      const { type, value, oldValue, site, label, test, frames = [] } = write;
      const change = record(type, { [key]: value }, key, value, oldValue, site);
      return { change, label, frames, details: { past: true, copied: true, test, made: undefined } };
    });
  }

  /** For a write that is reported at once. The write before it is no longer the last. */
  forget({ target, key }: Change): void {
    this.#writes.get(target as object)?.delete(key);
  }

  /** Hands out the object's writes that `isWanted` accepts. Each is handed out once. */
  recall(target: object, isWanted: (write: Pick<Change, "type" | "key">) => boolean): Recalled[] {
    const writes = this.#writes.get(target);
    if (!writes) return [];
    return [...writes].flatMap(([slot, write]) => {
      if (!isWanted(write) || (write.needsOrigin && !originOf(target))) return [];
      writes.delete(slot);
      const { type, key, oldValue, site, isSetUp, test, frames = [] } = write;
      // An object that was the last value written is still there.
      const value = (write.value === SOME_OBJECT && peekValue(target, key)) || write.value;
      const details: Details = { past: true, setup: isSetUp || undefined, test, made: originOf(target)?.site };
      return { change: record(type, target, key, value, oldValue, site), details, frames };
    });
  }
}
