// Leads from a write in the code that we compile to the place where the user wrote it.
import type { NodePath, PluginPass } from "@babel/core";
import type * as t from "@babel/types";
import { relativeName } from "../../files/paths.ts";
import { createMapper, leadsTo, sourceFile } from "../../files/source-maps.ts";
import { isMember, isPrivateOrSuper } from "../analysis/syntax.ts";
import type { Api, Candidate, FoundWrite, Locate, Origin, Surveyor } from "../types.ts";
import { restoreIgnoreComments } from "./ignored-code.ts";
import { raisePrivateNames } from "./lowered-private-names.ts";
import { inlineSpreadCalls } from "./lowered-spread.ts";
import { pairWrites } from "./pair.ts";
import { borrowedMethod, differingText, mentionOf, readUserSource, type UserSource } from "./user-source.ts";
import { wordsOf } from "./words.ts";

/** A write in the code that we were given, and its origin. One that a compiler added has none. */
export type Located = [FoundWrite, Origin | undefined];

export interface Origins {
  writes: Located[];
  /** Why the user's file is left alone, if it is. */
  exclusion: string | undefined;
  warning?: string | undefined;
  /** To be called once the writes are instrumented. */
  finish?(): void;
}

/** `user` surveys the user's own code, and reports mistakes in it. `compiled` only surveys. */
export interface Surveyors {
  user: Surveyor;
  compiled: Surveyor;
}

/**
 * Other plugins replace nodes, but hand their `loc` objects on. So a write is known by the `loc` of its target or, if
 * that was built anew, of its key or of the whole write.
 */
function locationsOf(node: t.Node, write: Candidate): t.SourceLocation[] {
  const ofTarget = (target: t.Node | undefined) =>
    target && isMember(target) && !target.computed ? [target.loc, target.property.loc] : [target?.loc];
  return [...ofTarget(write.target), node.loc, ...ofTarget(borrowedMethod(write))].filter((location) => !!location);
}

export function locateAmong(writes: Located[]): Locate {
  const origins = new Map<unknown, Origin | undefined>();
  for (const [{ node, write }, origin] of writes)
    for (const location of locationsOf(node, write)) origins.set(location, origin);
  return (node, write) => origins.get(locationsOf(node, write).find((location) => origins.has(location)));
}

/** The code was built from other files, whose text we do not compare. So every write counts, at its best guess. */
function followMap(writes: FoundWrite[], map: object, filename: string): Located[] {
  const mapper = createMapper(map);
  return writes.map((found) => {
    const mapped = mapper(found);
    const file = mapped && sourceFile(mapped.source, filename);
    return [found, file ? { file, line: mapped.line, column: mapped.column, reason: found.reason } : found];
  });
}

/**
 * The warning for a write to `#x` or `super.x` that the compiler has lowered to code in which we see no write. A write
 * that it has dropped as dead code gets none.
 */
function warnOfLostWrite(source: UserSource, found: Set<unknown>, { cwd, filename, file }: PluginPass) {
  for (const user of source.writes) {
    const { reason, write, line, column } = user.origin as Partial<FoundWrite> & Origin;
    if (found.has(user) || reason || !write?.key || !isPrivateOrSuper(write.target)) continue;
    const isPrivate = write.key.startsWith("#");
    const isLowered = isPrivate
      ? !file.code.includes(write.key) && (file.code.includes(write.key.slice(1)) || file.code.includes("WeakMap"))
      : !/\bsuper\b/.test(file.code) && file.code.includes(write.key);
    const site = `${relativeName(cwd, filename!)}:${line}:${column}`;
    if (isLowered)
      return `the write to ${write.key} at ${site} cannot be seen, because the file's compiler rewrote it. Set that compiler's target to ES2022 or later.`;
  }
  return undefined;
}

function pairWithText(api: Api, program: NodePath<t.Program>, pass: PluginPass, text: string, survey: Surveyors) {
  const { code, ast } = pass.file;
  const source = readUserSource(api, survey.user, pass, text);
  if (source.exclusion) return { writes: [], exclusion: source.exclusion };

  inlineSpreadCalls(api.types, program.node);
  const finish = raisePrivateNames(api.types, program.node, code, text);
  const words = wordsOf(code, ast.comments ?? []);
  const { writes, ignored, exclusion } = survey.compiled(program, pass);
  if (ignored.length < source.ignored.length)
    restoreIgnoreComments(api.types, source, { words, program: program.node });
  const mentions = writes.map((found) => ({ ...mentionOf(found), found }));
  const pairs = pairWrites(source, { words, writes: mentions });
  return {
    writes: mentions.map((mention): Located => [mention.found, pairs.get(mention)?.origin]),
    exclusion,
    warning: warnOfLostWrite(source, new Set(pairs.values()), pass),
    finish,
  };
}

/**
 * Finds the origins of a program's writes, if another compiler made it. `map` is the source map that came with it.
 * Gives nothing for code that is just what the user wrote.
 */
export function findOrigins(
  api: Api,
  program: NodePath<t.Program>,
  pass: PluginPass,
  map: object | undefined,
  survey: Surveyors,
): Origins | undefined {
  const { filename, file } = pass;
  if (!filename || !file.code) return undefined;
  const text = differingText(filename, file.code);
  if (text !== undefined && (!map || leadsTo(map, filename, text)))
    return pairWithText(api, program, pass, text, survey);
  if (!map) return undefined;
  const { writes, exclusion } = survey.user(program, pass);
  return { writes: followMap(writes, map, filename), exclusion };
}
