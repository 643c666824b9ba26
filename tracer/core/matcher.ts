// Decides which records a hunt is looking for, and keeps the places of its paths up to date.
import { indexChange, record } from "../../runtime/delivery/publish.ts";
import type { Change } from "../../runtime/state/types.ts";
import { is, isArray, isObject } from "../../runtime/state/values.ts";
import type { Watched } from "./query.ts";
import { isCollection } from "./object-kinds.ts";
import { labelOf, look, noteReplaced, placesOf, put, type Place, type Spot } from "./positions.ts";
import { idOf } from "./object-names.ts";
import { keyText } from "./preview.ts";

/** A change that a `--watch` asks for. */
export interface Match {
  watched: Watched;
  change: Change;
  /** What to call the change's target; with none, its id. */
  label?: (() => string) | undefined;
}

export class Matcher {
  readonly #watches: Watched[];
  readonly #isDeep: boolean;
  readonly #onEnd: (object: object, watched: Watched) => void;

  /** `onEnd` gets each watched value whose insides are not followed. */
  constructor(watches: Watched[], isDeep: boolean, onEnd: (object: object, watched: Watched) => void) {
    this.#watches = watches;
    this.#isDeep = isDeep;
    this.#onEnd = onEnd;
  }

  #put(value: unknown, spot: Spot): void {
    if (isObject(value)) put(value, spot, this.#isDeep, this.#onEnd);
  }

  /** The program has shown us what a property holds. */
  holdProperty(owner: object, key: unknown, value: unknown): void {
    for (const watched of this.#watches)
      if (watched.matches[0]!(key)) this.#put(value, { watched, depth: 1, owner, above: undefined, key });
    for (const above of placesOf(owner)) {
      const { watched, depth } = above;
      if (watched.matches[depth]?.(key) ?? this.#isDeep)
        this.#put(value, { watched, depth: Math.min(depth, watched.steps.length) + 1, owner, above, key });
    }
  }

  /** A variable starts a path. Alone, its name asks only for properties, unless the hunt is deep. */
  holdVariable(name: string, label: () => string, value: unknown): void {
    for (const watched of this.#watches) {
      if ((watched.steps.length > 1 || this.#isDeep) && watched.matches[0]!(name))
        this.#put(value, { watched, depth: 1, owner: undefined, above: undefined, key: label() });
    }
  }

  /** A write to a step before the end changes the path too, if the new value leads to something else. */
  #throughStep(watched: Watched, depth: number, change: Change, label: () => string): Match | undefined {
    const rest = watched.steps.slice(depth + 1);
    if (!rest.length) return { watched, change, label };
    if (rest.some((step) => step.includes("*"))) return undefined;
    const key = rest.pop()!;
    const [before, target] = [change.oldValue, change.value].map((value) => rest.reduce(look, value));
    const [oldValue, value] = [look(before, key), look(target, key)];
    if (is(oldValue, value)) return undefined;
    const type = oldValue === undefined ? "add" : value === undefined ? "delete" : "update";
    const way = rest.map((step) => keyText(undefined, /^\d+$/.test(step) ? Number(step) : step)).join("");
    return {
      watched,
      change: record(type, target ?? before, key, value, oldValue, change.site),
      label: () => label() + keyText(change.target, change.key) + way,
    };
  }

  #atPlace(place: Place, change: Change): Match | undefined {
    const { watched, depth } = place;
    const label = () => labelOf(change.target as object, place);
    const step = watched.steps[depth];
    if (step === undefined) return this.#isDeep || isCollection(change.target) ? { watched, change, label } : undefined;
    if (change.type !== "splice")
      return watched.matches[depth]!(change.key) ? this.#throughStep(watched, depth, change, label) : undefined;
    if (!/^\d+$/.test(step)) {
      const isAtEnd = depth + 1 === watched.steps.length && (step === "*" || step === "length");
      return isAtEnd ? { watched, change, label } : undefined;
    }
    const moved = indexChange(change, Number(step));
    if (!moved) return undefined;
    this.holdProperty(change.target as object, moved.key, moved.value);
    return this.#throughStep(watched, depth, moved, label);
  }

  /** Those by a path come first, since they have the better names. */
  match(change: Change): Match[] {
    const { type, key, value, oldValue } = change;
    const target = change.target as object;
    // No `push`, which would run a setter that the program has put on `Array.prototype`.
    let matches: Match[] = [];
    for (const place of placesOf(target)) {
      const match = this.#atPlace(place, change);
      if (match) matches = [...matches, match];
    }
    for (const watched of this.#watches) {
      if (!watched.matches[0]!(key)) continue;
      const match =
        watched.steps.length > 1 ? this.#throughStep(watched, 0, change, () => idOf(target)) : { watched, change };
      if (match) matches = [...matches, match];
    }

    if (type !== "splice") {
      if (isObject(oldValue)) noteReplaced(oldValue, target, key);
      if (isObject(value)) this.holdProperty(target, key, value);
    } else if (typeof key === "number" && isArray(value)) {
      value.forEach((item, offset) => isObject(item) && this.holdProperty(target, key + offset, item));
    }
    return matches;
  }
}
