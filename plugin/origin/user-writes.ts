// Pairs the writes in another compiler's output with those that the user wrote.
//
// A source map alone cannot: it also gives a position to what the compiler added, such as the assignment that a field
// becomes, and the compiler may have dropped an ignore comment. So the user's text is read too.
import type * as t from "@babel/types";
import { isMember, staticKey, type Member } from "../analysis/syntax.ts";
import type { Candidate, Decision, Locate, Position } from "../types.ts";

export type UserWrite = Decision & { write: Candidate };

const startOf = ({ loc }: t.Node): Position => ({ line: loc!.start.line, column: loc!.start.column + 1 });

/** The node that says most exactly which write is meant: in `a.b.c = 1`, that is `c`. */
const nameOf = (target: t.Node): t.Node => (isMember(target) && target.property.loc ? target.property : target);

function holds({ loc }: t.Node, { line, column }: Position): boolean {
  const { start, end } = loc!;
  const isAfterStart = line > start.line || (line === start.line && column > start.column);
  return isAfterStart && (line < end.line || (line === end.line && column <= end.column));
}

/** A compiler may lower `o.x++` to an assignment, or fold a computed key. It does not make a call of either. */
function isAlike(user: Candidate, compiled: Candidate): boolean {
  // For ES5, `a.push(...items)` becomes `a.push.apply(a, items)`.
  const borrowed = compiled.key === "apply" ? (compiled.target as Member).object : undefined;
  const isLoweredSpread = !!borrowed && isMember(borrowed) && staticKey(borrowed) === user.key;
  const isSameKey = user.key === null || user.key === compiled.key || isLoweredSpread;
  return (user.kind === "call") === (compiled.kind === "call") && isSameKey;
}

function byLine(writes: UserWrite[]): Map<number, UserWrite[]> {
  const lines = new Map<number, UserWrite[]>();
  for (const user of writes) {
    const { start } = user.node.loc!;
    for (let line = start.line; line <= user.write.target.loc!.end.line; line++) {
      if (!lines.has(line)) lines.set(line, []);
      lines.get(line)!.push(user);
    }
  }
  return lines;
}

/** `map` leads from the compiler's output to the text that holds `writes`. */
export function pairByMap(writes: UserWrite[], map: (position: Position) => Position | undefined): Locate {
  const lines = byLine(writes);
  const paired = new Set<UserWrite>();

  function find(position: Position, compiled: Candidate): UserWrite | undefined {
    const start = map(position);
    const name = (compiled.target.loc && map(startOf(nameOf(compiled.target)))) ?? start;
    const near = (at: Position | undefined) =>
      lines.get(at?.line ?? 0)?.filter(({ write }) => isAlike(write, compiled));
    const onLine = near(name) ?? [];
    // The writes are listed innermost first.
    return (
      onLine.find(({ write }) => holds(nameOf(write.target), name!)) ??
      onLine.find(({ write }) => holds(write.target, name!)) ??
      near(start)?.find(({ line, column }) => line === start!.line && column === start!.column) ??
      // Some maps know only lines.
      onLine.find((user) => !paired.has(user) && user.write.key === compiled.key && name!.column <= user.column)
    );
  }

  return (position, compiled) => {
    if (!compiled) return map(position);
    const user = find(position, compiled);
    if (user) paired.add(user);
    return user;
  };
}

/** With no map, the writes to one key are taken to have kept their order. */
export function pairByOrder(writes: UserWrite[]): Locate {
  const waiting = new Map<string | null, UserWrite[]>();
  for (const user of writes.toReversed()) {
    if (!waiting.has(user.write.key)) waiting.set(user.write.key, []);
    waiting.get(user.write.key)!.push(user);
  }
  return (position, compiled) => (compiled && waiting.get(compiled.key)?.pop()) ?? position;
}
