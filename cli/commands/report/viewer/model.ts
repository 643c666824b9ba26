// The trace, what the filters leave of it, and the chosen change. A change is its index in the trace.
import type { ReportData, TextColumn } from "../data.ts";

export const data = JSON.parse(document.getElementById("data")!.textContent) as ReportData;

export const textAt = (column: TextColumn, change: number): string => data.texts[data.columns[column][change]!]!;

export const labelAt = (change: number): string => data.lanes[data.lane[change]!]!;

const nanText = data.texts.indexOf("NaN");
export const isNan = (change: number): boolean => data.columns.to[change] === nanText;

/** Groups changes by lane. A lane is one key of one object, and is a row of the timeline. */
export function byLane(changes: Iterable<number>): Map<number, number[]> {
  const lanes = new Map<number, number[]>();
  for (const change of changes) {
    const lane = lanes.get(data.lane[change]!);
    if (lane) lane.push(change);
    else lanes.set(data.lane[change]!, [change]);
  }
  return lanes;
}

export const allChanges = [...data.lane.keys()];
export const histories = byLane(allChanges);
export const firstNan = allChanges.find(isNan);

/** The texts of a column with how often each occurs, most frequent first. */
export function rank(column: TextColumn, changes: number[]): [text: number, count: number][] {
  const counts = new Map<number, number>();
  for (const change of changes)
    counts.set(data.columns[column][change]!, (counts.get(data.columns[column][change]!) ?? 0) + 1);
  return [...counts].sort(([, a], [, b]) => b - a);
}

/** Where `change` is, or would be, in a sorted list. */
export function indexIn(changes: number[], change: number): number {
  let [low, high] = [0, changes.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (changes[middle]! < change) low = middle + 1;
    else high = middle;
  }
  return low;
}

export const state = { shown: allChanges, chosen: (firstNan ?? allChanges[0]) as number | undefined, isByTime: false };

const listeners = { filter: [] as (() => void)[], choose: [] as (() => void)[] };

export const onFiltered = (listener: () => void): void => void listeners.filter.push(listener);
export const onChosen = (listener: () => void): void => void listeners.choose.push(listener);

export function choose(change: number | undefined): void {
  state.chosen = change;
  for (const listener of listeners.choose) listener();
}

/** Shows the changes that have these texts in these columns, and `search` in any. */
export function filter(exact: [TextColumn, number][], search: string): void {
  const has = (text: string) => text.toLowerCase().includes(search.toLowerCase());
  const [inText, inLane] = [data.texts, data.lanes].map((texts) => (search ? texts.map(has) : []));
  const columns = Object.values(data.columns);
  const isFound = (change: number) =>
    !search || inLane![data.lane[change]!] || columns.some((column) => inText![column[change]!]);
  state.shown = allChanges.filter(
    (change) => exact.every(([column, text]) => data.columns[column][change] === text) && isFound(change),
  );
  for (const listener of listeners.filter) listener();
  choose(state.shown[Math.min(indexIn(state.shown, state.chosen ?? 0), state.shown.length - 1)]);
}

/** A change's position on the horizontal axis. */
export const xOf = (change: number): number => (state.isByTime ? data.time![change]! : change + 1);

/** The change before or after this one, of the same property. */
export function neighbour(change: number, step: number): number | undefined {
  const history = histories.get(data.lane[change]!)!;
  return history[indexIn(history, change) + step];
}
