// Evidence for a silent hunt: did a watched object change inside, where we were not asked to look?
import { attempt, isObject, isProxy, isView } from "../../runtime/state/values.ts";
import { look } from "./positions.ts";

const MAX_OBJECTS = 20;
const MAX_VALUES = 500;

/** The keys and values at the top of an object's tree. */
function fingerprint(root: object): unknown[] {
  const values: unknown[] = [root];
  for (const value of values) {
    if (!isObject(value) || typeof value === "function" || isProxy(value) || isView(value)) continue;
    for (const key of attempt(Object.keys, value) ?? []) {
      if (values.length >= MAX_VALUES) return values;
      values.push(key, look(value, key));
    }
  }
  return values;
}

export class Fingerprints {
  readonly #taken = new Map<object, { watch: string; values: unknown[] }>();

  take(object: object, watch: string): void {
    if (this.#taken.size < MAX_OBJECTS && !this.#taken.has(object))
      this.#taken.set(object, { watch, values: fingerprint(object) });
  }

  /** The watches whose objects differ now. */
  changed(): string[] {
    return [...this.#taken].flatMap(([object, { watch, values }]) => {
      const now = fingerprint(object);
      return now.length === values.length && now.every((value, index) => Object.is(value, values[index]))
        ? []
        : [watch];
    });
  }
}
