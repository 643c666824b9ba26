// `--watch config` does not report `config.port = 1`, which needs `--deep`. To know whether to advise that flag, we
// take a small snapshot of each watched object, and compare it when the program ends.
import { attempt, isObject, isProxy, isView } from "../../runtime/state/values.ts";
import { peekValue } from "./positions.ts";

const MAX_OBJECTS = 20;
const MAX_VALUES = 500;

/** The first keys and values below an object, breadth first. */
function snapshot(root: object): unknown[] {
  const values: unknown[] = [root];
  for (const value of values) {
    if (!isObject(value) || typeof value === "function" || isProxy(value) || isView(value)) continue;
    for (const key of attempt(Object.keys, value) ?? []) {
      if (values.length >= MAX_VALUES) return values;
      values.push(key, peekValue(value, key));
    }
  }
  return values;
}

export class Snapshots {
  readonly #taken = new Map<object, { watch: string; values: unknown[] }>();

  take(object: object, watch: string): void {
    if (this.#taken.size < MAX_OBJECTS && !this.#taken.has(object))
      this.#taken.set(object, { watch, values: snapshot(object) });
  }

  /** Each `--watch` whose object differs from its snapshot. */
  changed(): string[] {
    return [...this.#taken].flatMap(([object, { watch, values }]) => {
      const now = snapshot(object);
      const isSame = now.length === values.length && now.every((value, index) => Object.is(value, values[index]));
      return isSame ? [] : [watch];
    });
  }
}
