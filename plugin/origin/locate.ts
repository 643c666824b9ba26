// Leads from a write in the code that we compile to the place where the user wrote it.
import type { PluginPass } from "@babel/core";
import type * as t from "@babel/types";
import { createMapper, relativeName, sourceFile } from "#files";
import { isMember } from "../analysis/syntax.ts";
import { compiledFile, type Surveyor } from "../survey.ts";
import type { Candidate, FoundWrite, Locate, Origin, Types } from "../types.ts";
import { restoreIgnoreComments } from "./ignored-code.ts";
import { lostWriteWarning, rewrittenAmong } from "./lost-writes.ts";
import { raisePrivateNames } from "./lowered-private-names.ts";
import { inlineSpreadCalls } from "./lowered-spread.ts";
import { pairWrites } from "./pair.ts";
import { raiseSvelteAssignments } from "./svelte-assign.ts";
import { borrowedMethod, mentionOf, type UserSource } from "./user-source.ts";
import { wordsOf } from "./words.ts";

/** What is known of the way that a file's code has come. It is empty for code that is just what the user wrote. */
export interface Provenance {
  /** The file on disk, if the code is what another compiler made of it. */
  user?: UserSource | undefined;
  /** The source map that came with the code. */
  map?: object | undefined;
  /** The source map that the file on disk names, if that file was itself built from others. */
  fileMap?: object | undefined;
}

/** A write in the code that we were given, and its origin. One that a compiler added has none. */
export type Located = [FoundWrite, Origin | undefined];

export interface Origins {
  writes: Located[];
  /** Why the user's file is left alone, if it is. */
  exclusion: string | undefined;
  hasWork: boolean;
  warnings?: string[];
  /** To be called once the writes are instrumented. */
  finish?(): void;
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
function followMap({ writes, ...rest }: Origins, map: object, filename: string): Origins {
  const mapper = createMapper(map);
  function follow(origin: Origin): Origin {
    const mapped = mapper(origin);
    const file = mapped && sourceFile(mapped.source, filename);
    return file ? { file, line: mapped.line, column: mapped.column, reason: origin.reason } : origin;
  }
  return { ...rest, writes: writes.map(([found, origin]) => [found, origin && follow(origin)]) };
}

function pairWithSource(t: Types, pass: PluginPass, source: UserSource, survey: Surveyor): Origins {
  const { code, ast } = pass.file;
  const { program } = ast;
  if (source.exclusion) return { writes: [], exclusion: source.exclusion, hasWork: false };

  inlineSpreadCalls(t, program);
  const lowerings = [raisePrivateNames(t, program, code, source.text), raiseSvelteAssignments(t, program, code)];
  const words = wordsOf(code, ast.comments ?? []);
  const { writes, ignored, exclusion, hasWork } = survey(compiledFile(pass), false);
  if (ignored.length < source.ignored.length) restoreIgnoreComments(t, source, { words, program });
  const mentions = writes.map((found) => ({ ...mentionOf(found), found }));
  const pairs = pairWrites(source, { words, writes: mentions });

  const paired = new Set(pairs.values());
  const unpaired = exclusion ? [] : source.writes.filter((write) => write.isCertain && !paired.has(write));
  const name = relativeName(pass.cwd, pass.filename!);
  return {
    writes: mentions.map((mention): Located => [mention.found, pairs.get(mention)?.origin]),
    exclusion,
    hasWork: hasWork || source.hasWork,
    warnings: rewrittenAmong(t, unpaired, source, { words, program }).map((write) =>
      lostWriteWarning(write, `${name}:${write.origin.line}:${write.origin.column}`),
    ),
    finish: () => lowerings.forEach((lower) => lower()),
  };
}

/** Finds the origins of a file's writes. Gives nothing for code that is just what the user wrote. */
export function findOrigins(t: Types, pass: PluginPass, from: Provenance, survey: Surveyor): Origins | undefined {
  const { user, map, fileMap } = from;
  if (user) {
    const origins = pairWithSource(t, pass, user, survey);
    return fileMap ? followMap(origins, fileMap, pass.filename!) : origins;
  }
  if (!map && !fileMap) return undefined;
  const { writes, ...rest } = survey(compiledFile(pass), true);
  return followMap({ ...rest, writes: writes.map((found) => [found, found]) }, (map ?? fileMap)!, pass.filename!);
}
