// A thousand writes to one key give one operation. A `replace` is merged into the earlier operation on its path, unless
// one in between has touched what is above or below that path, or has moved it.
import type { Step } from "./json-edits.ts";

/** A path in the document. `step` is the operation that the next `replace` of it may be merged into. */
interface PathNode {
  step?: Step | undefined;
  children?: Map<string, PathNode> | undefined;
}

function childOf(node: PathNode, segment: string): PathNode {
  const children = (node.children ??= new Map());
  if (!children.has(segment)) children.set(segment, {});
  return children.get(segment)!;
}

/** Whether it puts back the primitive that was there, as after `o.n++; o.n--`. */
const changesNothing = ([operation, undo]: Step) =>
  operation.op === "replace" && undo.op === "replace" && operation.value === undo.value;

export function mergeSteps(steps: Step[]): Step[] {
  if (steps.length < 2) return steps;
  const top: PathNode = {};
  const merged: Step[] = [];
  for (const step of steps) {
    const [operation] = step;
    const segments = operation.path.split("/");
    const last = segments.pop()!;
    let parent = top;
    for (const segment of segments) (parent = childOf(parent, segment)).step = undefined;
    // Adding or removing an item moves the others.
    if (operation.op !== "replace" && /^\d/.test(last)) parent.children = undefined;
    const node = childOf(parent, last);
    node.children = undefined;
    if (operation.op === "replace" && node.step) Object.assign(node.step[0], { value: operation.value });
    else {
      merged.push(step);
      node.step = operation.op === "remove" ? undefined : step;
    }
  }
  return merged.filter((step) => !changesNothing(step));
}
