// Finds the edits that turn one array into another, leaving as many items in place as it can. Each item is given as its
// JSON text.

/** Returns indexes into `positions`. A position of -1 is left out. */
function longestIncreasingSubsequence(positions: number[]): number[] {
  /** For each length, the index that ends the best run of that length. */
  const ends: number[] = [];
  const previous = Array<number | undefined>(positions.length);
  positions.forEach((position, index) => {
    if (position < 0) return;
    let [low, high] = [0, ends.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (positions[ends[middle]!]! < position) low = middle + 1;
      else high = middle;
    }
    previous[index] = ends[low - 1];
    ends[low] = index;
  });
  const run = [];
  for (let index = ends[ends.length - 1]; index !== undefined; index = previous[index]) run.push(index);
  return run.reverse();
}

/**
 * Replaces `removed` items at `start` by `added` items of the new array. Edits are applied in order: `start` is an
 * index into the array as the earlier edits have left it.
 */
export interface Hunk {
  start: number;
  removed: number;
  added: number;
}

export function diffArrays(before: string[], after: string[]): Hunk[] {
  const shortest = Math.min(before.length, after.length);
  let head = 0;
  let tail = 0;
  while (head < shortest && before[head] === after[head]) head++;
  while (head + tail < shortest && before[before.length - 1 - tail] === after[after.length - 1 - tail]) tail++;

  const oldPositions = new Map<string, number[]>();
  for (let index = before.length - tail - 1; index >= head; index--) {
    const same = oldPositions.get(before[index]!);
    if (same) same.push(index);
    else oldPositions.set(before[index]!, [index]);
  }
  const positions = after.slice(head, after.length - tail).map((text) => oldPositions.get(text)?.pop() ?? -1);
  const kept = longestIncreasingSubsequence(positions).map((index) => [positions[index]!, head + index] as const);

  const edits = [];
  let [from, start] = [head, head];
  for (const [oldIndex, newIndex] of [...kept, [before.length - tail, after.length - tail] as const]) {
    if (oldIndex > from || newIndex > start) edits.push({ start, removed: oldIndex - from, added: newIndex - start });
    [from, start] = [oldIndex + 1, newIndex + 1];
  }
  return edits;
}
