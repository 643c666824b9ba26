// The suspect changes that are no findings, for a reason that only the source or the user's line shows.
import { isTestFile } from "../../../tracer/core/text.ts";
import type { Counted } from "../../tracing/blocks.ts";

type LineAt = (site: string, offset?: number) => string;

const IGNORE = /(\/\/|\/\*)\s*onwrite-ignore(?![\w-])/;

/** The comment stands at the end of the user's line, or alone above it. */
export function isAccepted({ site, caller = site }: Counted, lineAt: LineAt): boolean {
  return IGNORE.test(lineAt(caller)) || IGNORE.exec(lineAt(caller, -1).trim())?.index === 0;
}

const CACHE = /cache|memo(?!ry)|interned|warned/i;

/** The last name in a path, as the source of a pattern. */
const patternOfName = (path: string) =>
  path
    .replace(/\[.*|#\d+/g, "")
    .split(".")
    .at(-1)!
    .replace(/\W/g, ".");

const MAX_LINES_FROM_LOOK_UP = 15;

/** A new entry in a map whose code has just looked for it, and would have returned what it found. */
function fillsCache({ path, type, site }: Counted, lineAt: LineAt): boolean {
  const above = Array.from({ length: MAX_LINES_FROM_LOOK_UP }, (_, at) => lineAt(site, at - MAX_LINES_FROM_LOOK_UP));
  const lookUp = new RegExp(`(\\w+) = (this\\.)?${patternOfName(path)}\\.get\\(.*\\breturn\\b[^;]*\\b\\1\\b`, "s");
  return type === "add" && lookUp.test(above.join("\n"));
}

/** `x ??= …`, `x || (x = …)`, and a write shortly below `if (!x)` or `if (!map.has(key))`. */
function isLazyDefault({ path, type, oldValue, site }: Counted, lineAt: LineAt): boolean {
  if (type !== "add" && oldValue !== undefined && oldValue !== null && oldValue !== false) return false;
  const name = patternOfName(path);
  const isMissing = new RegExp(`if \\((!\\(?[\\w.]*\\b${name}\\b|.*\\b${name}\\b.* ===? (undefined|null|"undefined"))`);
  return (
    /\?\?=|\|\|=|(\|\||\?\?) *\(/.test(lineAt(site)) ||
    [0, -1, -2, -3].some((offset) => isMissing.test(lineAt(site, offset)))
  );
}

/** `id = ++last` and `return next++` hand out numbers. A statement such as `count++;` counts something. */
const HANDS_OUT_NUMBER = /(\breturn|[=(,:{+>]) *(\+\+[\w$]|[\w$.]+\+\+)/;

/** Whether a suspect change fits a pattern that is usually meant, such as filling a cache. It is then not listed. */
export function isIntended(change: Counted, lineAt: LineAt): boolean {
  const { finding, site, caller, made, passed, path } = change;
  // A dependency may change an object that a test made and passed to it. If the project's own code passed it on, that
  // is a finding: the same would happen to any caller's object.
  if (finding === "argument") return isTestFile(made ?? passed ?? "") && isTestFile(caller ?? "");
  // `const old = o.x; … o.x = old` is as good as deleting the key again.
  if (finding === "test" && change.type === "add" && change.to === "undefined") return true;
  if (finding !== "test" || isTestFile(caller ?? site) || /^(process|globalThis)\b/.test(path)) return false;
  // A module's own bookkeeping outlives every test, and is meant to.
  return (
    CACHE.test(path) ||
    fillsCache(change, lineAt) ||
    HANDS_OUT_NUMBER.test(lineAt(site)) ||
    isLazyDefault(change, lineAt)
  );
}
