import { effect } from "babel-plugin-onwrite/reactive";
import { untilTestEnds } from "./runtime.js";

/** Starts an effect, and returns the growing list of what `read` gives at each run. */
export function runsOf(read, options) {
  const runs = [];
  untilTestEnds(effect((causes) => void runs.push(read(causes)), options));
  return runs;
}
