// Stands between the journal and one history's timeline. It decides what each write is to the history, and when a step
// that nobody holds open ends.
import type { Tree } from "../deep/tree.ts";
import { toAudience } from "../delivery/audience.ts";
import { append } from "../delivery/queue.ts";
import { inMicrotask } from "../state/host.ts";
import { ignoredKeys, isIgnored, type IgnoredKeys } from "../state/ignored-keys.ts";
import type { Audience, Job, RunLater } from "../state/shared-types.ts";
import { internalSubscription, shared } from "../state/shared.ts";
import type { Change, Options } from "../state/types.ts";
import { Modes } from "./answers.ts";
import type { Edit } from "./edits.ts";
import { addRecorder, type Followed, type Recorder } from "./followed.ts";
import type { Role, Timeline } from "./timeline.ts";

interface Settings extends Pick<Options, "ignore"> {
  manual: boolean;
  debounce: number | undefined;
}

/**
 * Whether a computed value, a watch source or a render is running, or a getter that the runtime called. What those write
 * follows from the state, as a lazy cache does. They run again after an undo, so a step of theirs could never be passed.
 */
const isDeriving = () => shared.isReadingGetter || (shared.reader as { isPure?: boolean } | undefined)?.isPure;

/** The role of a write in each mode. */
const ROLES = { step: "answer", reversal: "incidental", skip: "skipped" } as const;

export class HistoryRecorder implements Recorder {
  isStopped = false;
  readonly modes = new Modes();
  readonly ignored: IgnoredKeys;
  readonly #timeline: Timeline;
  readonly #settings: Settings;
  /** The object that the user holds. It may be stored below the root, and is no part of the state. */
  readonly #history: object;
  readonly #updateFlags: () => void;
  /** Calls `#updateFlags` ahead of all listeners of a write. */
  readonly #flagsAudience: Audience;
  readonly #followedByThis: Followed = { recorders: [this], dataKeys: undefined };
  #isEndScheduled = false;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(history: object, timeline: Timeline, updateFlags: () => void, settings: Settings) {
    this.ignored = ignoredKeys(settings);
    this.#history = history;
    this.#timeline = timeline;
    this.#updateFlags = updateFlags;
    this.#flagsAudience = toAudience([{ ...internalSubscription(0, updateFlags), priority: Infinity }]);
    this.#settings = settings;
  }

  /** The tree calls this for each object that comes into it. */
  readonly onJoin = (object: object, tree: Tree): void => {
    if (object !== this.#history) addRecorder(object, this.#followedByThis);
    this.#timeline.onJoin(object, tree, this.modes.current === "skip");
  };

  /**
   * To catch up with unseen changes, the tree compares a written object with its node. If this says yes, it does not.
   * So an object is compared only at its first write in a step.
   */
  readonly isCompared = (object: object): boolean => this.#isBetweenManualSteps || this.#timeline.hasWritten(object);

  get #isBetweenManualSteps(): boolean {
    return this.#settings.manual && !this.#timeline.isHeld;
  }

  record(change: Change<object>, edit: Edit, jobs: Job | undefined): Job | undefined {
    if (change.value === this.#history || isIgnored(this.ignored, change.target, change.key)) return jobs;
    const role = this.#roleOf(edit);
    const areFlagsDue = this.#timeline.record(change, edit, role);
    if (role === "edit" && !this.#timeline.isHeld && this.#timeline.isInTree(change.target)) this.#scheduleEnd();
    return areFlagsDue ? { audience: this.#flagsAudience, change, next: jobs } : jobs;
  }

  #roleOf(edit: Edit): Role {
    if (edit.slots?.isDoubtful || isDeriving()) return "incidental";
    const mode = this.modes.current;
    if (mode) return ROLES[mode];
    return this.#isBetweenManualSteps ? "incidental" : "edit";
  }

  /** A `watch` callback that this change wakes runs later. Its writes have to count as the change does. */
  runLater({ target, key }: Change): RunLater | undefined {
    if (!this.#timeline.isInTree(target as object) || isIgnored(this.ignored, target, key)) return undefined;
    const mode = this.modes.waking ?? (this.#isBetweenManualSteps ? undefined : "step");
    return mode && ((run) => this.modes.run(mode, run));
  }

  /** Updates the flags now or, in a transaction, when that has ended. */
  scheduleFlags(): void {
    if (shared.savepoint) append(this.#flagsAudience, { key: "history" } as Change);
    else this.#updateFlags();
  }

  #scheduleEnd(): void {
    const { debounce } = this.#settings;
    if (debounce !== undefined) {
      this.clearTimer();
      this.#timer = setTimeout(this.#end, debounce);
    } else if (!this.#isEndScheduled) inMicrotask(this.#end);
    this.#isEndScheduled = true;
  }

  readonly #end = (): void => {
    this.#isEndScheduled = false;
    this.#timeline.closeUnlessHeld();
    this.#updateFlags();
  };

  clearTimer(): void {
    if (this.#timer !== undefined) clearTimeout(this.#timer);
  }
}
