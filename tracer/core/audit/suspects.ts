// A suspect is a change that will be a finding unless it is undone in time.
import type { Change } from "../../../runtime/state/types.ts";
import { hasEntries } from "../../../runtime/state/values.ts";
import { idOf, ownName, variableOf } from "../object-names.ts";
import { originOf } from "../origins.ts";
import { keyText } from "../preview.ts";
import type { Reporter } from "../reporter.ts";
import { isTestFile } from "../text.ts";
import type { Details, StackFrame } from "../types.ts";
import { lastCallWith } from "./user-objects.ts";

export interface Suspect {
  details: Details;
  /** The stack at the write, if the finding needs the user's line from it. */
  frames: StackFrame[] | undefined;
  isVariable?: boolean;
}

export function suspect(change: Change, details: Details, frames: StackFrame[] | undefined): Suspect {
  const target = change.target as object;
  return { frames, details: { ...details, made: originOf(target)?.site, passed: lastCallWith(target) } };
}

/** A frame has a whole path, and the project itself may be somewhere below a folder called `test`. */
export const isInTestFile = ({ file }: StackFrame): boolean =>
  !file.includes("node_modules") && isTestFile(file.split(/[\\/]/).slice(-3).join("/"));

export function reportFindings(reporter: Reporter, changes: [Change, Suspect][]): void {
  for (const [change, { details, frames = [], isVariable }] of changes) {
    const target = change.target as object;
    const object = isVariable ? "" : (ownName(target) ?? variableOf(target) ?? idOf(target));
    // A loop over many objects has one example of each key.
    const variant = change.type === "splice" || hasEntries(target) ? "" : keyText(null, change.key);
    reporter.report({ change, label: () => object, watch: "", variant, details, frames });
  }
}
