// A loop is a chain of runs, each woken by what the one before it wrote, in which the event loop never gets a turn. One
// that waits for a timer, a frame or the network is left alone. Any other is stopped after `MAX_ROUNDS` runs.
//
// Where we see each run make its write, the chain is simply counted: by the rounds of scheduler.ts, the positions of
// schedule.ts, and the passes of a cascade in react/commit.ts. `LoopGuard` is for a write that comes after an `await`.
import { loopError, MAX_ROUNDS } from "../runtime/delivery/queue.ts";
import { inMicrotask } from "../runtime/state/host.ts";
import type { Change } from "../runtime/state/types.ts";

/** What a change wrote to: one key, or the collection whose items came or went. */
export const placeOf = ({ type, target, key }: Change) => (type === "update" ? key : target);

declare const process: { env: { NODE_ENV?: string } };

const CURES = {
  effects: "Read such a key inside untracked(), or do the work in the callback of watch().",
  "renders and effects": "Write there only if the value has to change.",
};

/** Names the writes of a loop. Outside a production build, it also says how to end it. */
export function loopErrorFor(who: keyof typeof CURES, changes: Change[]): Error {
  const writes = changes.map(({ key, site }) => {
    const name = typeof key === "string" || typeof key === "number" ? `key ${JSON.stringify(key)}` : "a key";
    return site ? `${site} (${name})` : name;
  });
  const error = loopError(new Set(writes), who);
  try {
    if (process.env.NODE_ENV !== "production") error.message += `. ${CURES[who]}`;
  } catch {
    // A page with no bundler has no `process`.
  }
  return error;
}

let microtask = 0;
let isTicking = false;

/** A number that stays the same until the running code has returned. */
function microtaskNumber(): number {
  if (!isTicking) inMicrotask(() => ((isTicking = false), microtask++));
  isTicking = true;
  return microtask;
}

/**
 * An effect that starts an async action may be woken by that action's last write, and start it again. It may as well be
 * fed by a long `for await`, which must not end in an error. We cannot see who wrote, so we try it out: after
 * `MAX_ROUNDS` runs, the function is held back.
 *
 * - If the writes go on without it, they are a feed, and it runs again.
 * - If they stop, a timer fires, and lets it run. No feed is left by then, so another `MAX_ROUNDS` runs are a loop.
 */
export class LoopGuard {
  /** The microtasks in which the function was woken, since a timer last fired. */
  #wakes = 0;
  #microtask = -1;
  /** How many writes it takes to show a feed. It grows, since one turn of a loop may have several too. */
  #patience = 1;
  #held: (() => void) | undefined;
  #isOnTrial = false;

  /** Whether the function may run now. If not, it has to go on listening, and `retry` or `onLoop` may be called. */
  admits(retry: () => void, onLoop: () => void): boolean {
    const now = microtaskNumber();
    if (now !== this.#microtask && ++this.#wakes === MAX_ROUNDS / 2 && !this.#isOnTrial) {
      setTimeout(() => this.#restart(this.#held));
      setTimeout(() => this.#restart());
    }
    this.#microtask = now;
    this.#held = undefined;
    if (!this.#isOnTrial && this.#wakes > MAX_ROUNDS + this.#patience) {
      this.#wakes = 0;
      this.#patience++;
    }
    if (this.#wakes <= MAX_ROUNDS) return true;
    if (!this.#isOnTrial) this.#held = retry;
    else if (this.#wakes < Infinity) {
      this.#wakes = Infinity;
      onLoop();
    }
    return false;
  }

  #restart(trial?: () => void): void {
    this.#wakes = 0;
    this.#patience = 1;
    this.#isOnTrial = !!trial;
    trial?.();
  }
}
