import { computed, effect, watch as watchValue } from "babel-plugin-onwrite/reactive";
import { useCauses, useComputed, useObserved } from "babel-plugin-onwrite/react";
import {
  applyPatches,
  batch,
  changes,
  collect,
  createHistory,
  guard,
  observe,
  on,
  patches,
  transaction,
  when,
} from "babel-plugin-onwrite/runtime";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function hasType<Expected>(): <Actual>(
  value: Actual,
  ...wrong: Same<Actual, Expected> extends true ? [] : [never]
) => void;

const station = { temperature: 20, name: "roof", readings: [1], byDay: new Map<string, boolean>(), since: new Date() };

observe(station, "temperature", ({ value, oldValue }) => hasType<number[]>()([value, oldValue]));
observe(station, ["temperature", "name"], (change) => change.key === "name" && hasType<string>()(change.value));
observe(station, (change) => change.key === "temperature" && hasType<number>()(change.value));
observe(station, ({ path }) => hasType<unknown[]>()(path), { deep: true });
observe(station, "readings", ({ path }) => hasType<unknown[]>()(path), { deep: true });
observe(station, "#secret", ({ value }) => hasType<unknown>()(value));
observe(station, "name", { update: ({ value }) => hasType<string>()(value) });
observe(station.readings, (change) => change.type === "splice" && hasType<number[]>()(change.value));
observe(station.readings, "length", ({ value }) => hasType<number>()(value));
observe(station.byDay, "monday", ({ value }) => hasType<boolean | undefined>()(value));
observe(station.since, "time", ({ value }) => hasType<number>()(value));
on<number>("temperature", ({ value }) => hasType<number>()(value));
collect(station, (list) => hasType<number>()(list.length), { debounce: 5 });
patches(station, ([operation]) => hasType<string>()(operation.path));
hasType<Promise<string>>()(when(station, "name", (name) => name.startsWith("r")));
hasType<number>()(batch((): number => 1));
hasType<number[]>()(useObserved(station, "readings"));
for await (const { value } of changes(station, "temperature")) hasType<number>()(value);
using stop = observe(station, () => {});
stop();

// @ts-expect-error a misspelt key
observe(station, "temperatur", () => {});
// @ts-expect-error a misspelt key in a list
observe(station, ["name", "nmae"], () => {});
// @ts-expect-error a misspelt key
changes(station, "temperatur");
// @ts-expect-error a misspelt key
useObserved(station, "temperatur");
// @ts-expect-error a listener for another type
observe(station, "name", (change: { value: number }) => change);
// @ts-expect-error a primitive target
observe(5, () => {});
// @ts-expect-error the check itself can fail
hasType<string>()(1);

export class Cart {
  total = 0;
  #secret = 0;
  constructor() {
    observe(this, "total", ({ value }) => value.toFixed());
    observe(this, "total", ({ path }) => hasType<unknown[]>()(path), { deep: true });
    observe(this, "#secret", () => this.#secret);
    observe(this, ({ target }) => target.total);
    void when(this, "total", (total) => total > 1);
    changes(this, "total");
    // @ts-expect-error a misspelt key
    observe(this, "totl", () => {});
  }
}

export function watch<T extends object, K extends keyof T>(target: T, key: K, use: (value: T[K]) => void): T[K] {
  observe(target, key, ({ value }) => use(value));
  return useObserved(target, key);
}

declare const prices: Record<string, number>;
declare const byId: Record<number, string>;
observe(prices, (change) => change.type === "add" && hasType<undefined>()(change.oldValue));
observe(prices, (change) => change.type === "delete" && hasType<undefined>()(change.value));
observe(prices, (change) => change.type === "update" && hasType<number>()(change.oldValue));
observe(byId, ({ key }) => hasType<`${number}`>()(key));
patches(station, (_, [undo]) => hasType<string>()(undo.path), { inverse: true });

// A declaration file has to be able to name these.
export const deepChanges = changes(station, { deep: true });
export const keyChanges = changes(station, "name");
export const anyChanges = changes(station);

const doubled = computed(() => station.temperature * 2);
observe(doubled, "value", ({ value }) => hasType<number>()(value));
effect((causes) => hasType<string | undefined>()(causes[0].site));
hasType<number>()(useComputed(() => doubled.value, []));
hasType<string | undefined>()(useCauses()[0].site);
watchValue(
  () => doubled.value,
  (value, oldValue) => hasType<number>()(value - oldValue),
).flush();
watchValue(
  () => doubled.value,
  // @ts-expect-error With `immediate`, the first call has no old value.
  (value, oldValue) => value - oldValue,
  { immediate: true },
);
effect(() => {}, { schedule: queueMicrotask, detached: true });
computed(() => [1], { equals: (a, b) => a.length === b.length });
guard(station, "temperature", ({ value }) => value > 0);
guard(station, { deep: true });
// @ts-expect-error Only `false` refuses, so `null` would let the change pass.
guard({ email: "" }, "email", ({ value }) => value.match(/@/));

const sending = patches(station, (operations) => applyPatches({}, operations), { ignore: ["cache"] });
sending.flush();
applyPatches(station, [{ op: "move", from: "/a", path: "/b" }], { from: sending });
transaction(station, () => 1).toFixed();
const editor = createHistory(station, { manual: true });
editor.step(() => 1) satisfies number;
editor.step(async () => 1) satisfies Promise<number>;
editor.skip(() => "") satisfies string;
(editor.begin() satisfies Disposable).cancel();
observe(createHistory(station, { limit: 10 }), "canUndo", ({ value }) => value satisfies boolean);
// @ts-expect-error it is read-only
doubled.value = 1;
