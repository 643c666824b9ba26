// A server does not end, so its answer would never come. `why` prints each line that writes when it first sees it.
import { changeLine, palette } from "../../../tracer/protocol/terminal.ts";
import { examplesOf } from "../../tracing/blocks.ts";
import type { Results } from "../../tracing/results.ts";

/** A program that listens on no port may not end either. A person at a terminal waits this long for it. */
const PATIENCE_MS = 5000;

/** Returns the function that gives the lines which it has not given before. */
export function followNews(): (results: Results) => string {
  const printed = new Set<string>();
  return (results) => {
    const { session, notes } = results;
    if (!notes("listening").length && !(session.isTerminal && performance.now() > PATIENCE_MS)) return "";
    const colours = palette(session.hasColour);
    let text = "";
    for (const change of examplesOf(results)) {
      const line = `${change.site} ${change.caller}`;
      if (change.born || printed.has(line)) continue;
      if (!printed.size) text += `${colours.dim("onwrite: the ranked answer comes when the program ends.")}\n`;
      printed.add(line);
      text += `${changeLine(change, colours)}\n`;
    }
    return text;
  };
}
