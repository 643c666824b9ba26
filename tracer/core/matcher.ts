// Decides which `--watch` a change matches, and updates the positions of the objects that the change moves.
import { indexChange, record } from "../../runtime/delivery/publish.ts";
import type { Change } from "../../runtime/state/types.ts";
import { is, isArray, isObject } from "../../runtime/state/values.ts";
import { isCollection } from "./object-kinds.ts";
import { idOf } from "./object-names.ts";
import {
  labelOf,
  type OnPlaced,
  markReplaced,
  peekValue,
  placeOnPath,
  positionsOf,
  type NewPosition,
  type PathPosition,
} from "./positions.ts";
import { keyText } from "./preview.ts";
import type { WatchPath } from "./query.ts";

/** A change that a `--watch` asks for. */
export interface Match {
  watchPath: WatchPath;
  change: Change;
  /** Gives the label of the change's target. Without it, the target's id is used. */
  label?: (() => string) | undefined;
  /** Where the target is, if that is why it matched. */
  position?: PathPosition;
}

export class Matcher {
  readonly #watchPaths: WatchPath[];
  readonly #isDeep: boolean;
  readonly #onPlaced: OnPlaced;

  constructor(watchPaths: WatchPath[], isDeep: boolean, onPlaced: OnPlaced) {
    this.#watchPaths = watchPaths;
    this.#isDeep = isDeep;
    this.#onPlaced = onPlaced;
  }

  #place(value: unknown, position: NewPosition): void {
    if (isObject(value)) placeOnPath(value, position, this.#isDeep, this.#onPlaced);
  }

  /** `owner[key]` is `value`, which may put the value on a path. */
  placeProperty(owner: object, key: unknown, value: unknown): void {
    for (const watchPath of this.#watchPaths)
      if (watchPath.matches[0]!(key)) this.#place(value, { watchPath, depth: 1, owner, parent: undefined, key });
    for (const parent of positionsOf(owner)) {
      const { watchPath, depth } = parent;
      if (watchPath.matches[depth]?.(key) ?? this.#isDeep)
        this.#place(value, { watchPath, depth: Math.min(depth, watchPath.steps.length) + 1, owner, parent, key });
    }
  }

  /** A variable holds `value`, which may start a path. */
  placeVariable(name: string, label: () => string, value: unknown): void {
    for (const watchPath of this.#watchPaths) {
      if (watchPath.matches[0]!(name))
        this.#place(value, { watchPath, depth: 1, owner: undefined, parent: undefined, key: label() });
    }
  }

  /** `a.b = other` changes `a.b.c` too, if `other.c` differs from the old `c`. The match then has a record for `c`. */
  #matchRestOfPath(watchPath: WatchPath, depth: number, change: Change, label: () => string): Match | undefined {
    const rest = watchPath.steps.slice(depth + 1);
    if (!rest.length) return { watchPath, change, label };
    if (rest.some((step) => step.includes("*"))) return undefined;
    const key = rest.pop()!;
    const [before, target] = [change.oldValue, change.value].map((value) => rest.reduce(peekValue, value));
    const [oldValue, value] = [peekValue(before, key), peekValue(target, key)];
    if (is(oldValue, value)) return undefined;
    const type = oldValue === undefined ? "add" : value === undefined ? "delete" : "update";
    const restText = rest.map((step) => keyText(undefined, /^\d+$/.test(step) ? Number(step) : step)).join("");
    return {
      watchPath,
      change: record(type, target ?? before, key, value, oldValue, change.site),
      label: () => label() + keyText(change.target, change.key) + restText,
    };
  }

  #matchAtPosition(position: PathPosition, change: Change): Match | undefined {
    const { watchPath, depth } = position;
    const label = () => labelOf(change.target as object, position);
    const step = watchPath.steps[depth];
    // The target is at the path's end, or below: `state.rows.push(row)` under `--watch state.rows`.
    if (step === undefined)
      return this.#isDeep || isCollection(change.target) ? { watchPath, change, label } : undefined;
    // The target is on the way: `state.rows = []`.
    if (change.type !== "splice")
      return watchPath.matches[depth]!(change.key) ? this.#matchRestOfPath(watchPath, depth, change, label) : undefined;
    // A splice on the way. It changes `rows.*` and `rows.length`, and may move another item to `rows.0`.
    if (!/^\d+$/.test(step)) {
      const isAtEnd = depth + 1 === watchPath.steps.length && (step === "*" || step === "length");
      return isAtEnd ? { watchPath, change, label } : undefined;
    }
    const moved = indexChange(change, Number(step));
    if (!moved) return undefined;
    this.placeProperty(change.target as object, moved.key, moved.value);
    return this.#matchRestOfPath(watchPath, depth, moved, label);
  }

  /** Matches by position come first, because a label such as `state.rows[0]` says more than `Object#7`. */
  match(change: Change): Match[] {
    const { type, key, value, oldValue } = change;
    const target = change.target as object;
    // No `push`, which would run a setter that the program has put on `Array.prototype`.
    let matches: Match[] = [];
    for (const position of positionsOf(target)) {
      const match = this.#matchAtPosition(position, change);
      if (match) matches = [...matches, { ...match, position }];
    }
    for (const watchPath of this.#watchPaths) {
      if (!watchPath.matches[0]!(key)) continue;
      const match =
        watchPath.steps.length > 1
          ? this.#matchRestOfPath(watchPath, 0, change, () => idOf(target))
          : { watchPath, change };
      if (match) matches = [...matches, match];
    }

    if (type !== "splice") {
      if (isObject(oldValue)) markReplaced(oldValue, target, key);
      if (isObject(value)) this.placeProperty(target, key, value);
    } else if (typeof key === "number" && isArray(value)) {
      value.forEach((item, offset) => isObject(item) && this.placeProperty(target, key + offset, item));
    }
    return matches;
  }
}
