// To accept a finding, the user puts a comment on a line of their own. But the stack has no such line if a dependency
// writes in a callback, or while it is imported. So this file picks one: where the object was passed or made, or else
// the import.
import { relativeName } from "../../../files/paths.ts";
import { packageAt } from "../../../tracer/core/text.ts";
import { sourceText } from "../../source-text.ts";
import type { Counted } from "../../tracing/blocks.ts";
import type { Results } from "../../tracing/results.ts";

/** The user's line that imports a package, or that imports a package which leads to it. */
function importOf(name: string, { session, notes }: Results): string | undefined {
  const wanted = new Set([name]);
  for (const each of wanted) {
    const specifier = new RegExp(`\\b(from|import|require)\\s*\\(?\\s*["']${each.replaceAll(".", "\\.")}["'/]`);
    for (const file of notes("tracedFile")) {
      const text = sourceText(file);
      const at = text.search(specifier);
      if (at < 0) continue;
      const relative = relativeName(session.root, file);
      if (!packageAt(relative)) return `${relative}:${text.slice(0, at).split("\n").length}:1`;
      wanted.add(packageAt(relative)!);
    }
  }
  return undefined;
}

export function withUsersLines(changes: Counted[], results: Results): Counted[] {
  const imports = new Map<string, string | undefined>();
  return changes.map((change) => {
    const name = packageAt(change.site);
    if (!name || change.caller) return change;
    let caller = change.finding === "argument" ? (change.passed ?? change.made) : undefined;
    if (!caller && !imports.has(name)) imports.set(name, importOf(name, results));
    caller ??= imports.get(name);
    return caller ? { ...change, caller } : change;
  });
}
