// Reads the file that the user wrote, when the code that we are given is another compiler's output.
import type { NodePath, PluginPass } from "@babel/core";
import type * as t from "@babel/types";
import { leadsTo } from "#files";
import { bareCallee } from "../analysis/callees.ts";
import { isMember, staticKey, unwrap, type Member } from "../analysis/syntax.ts";
import type { Surveyed, Surveyor } from "../survey.ts";
import type { Babel, Candidate, FoundWrite, Origin, Position } from "../types.ts";
import { scriptsIn, scriptText, writesInMarkup, type Range } from "./markup.ts";
import type { Mention } from "./pair.ts";
import { parse, SCRIPT_FILE } from "./parse.ts";
import { wordsOf, type Word } from "./words.ts";

export interface UserWrite extends Mention, Range {
  origin: Origin;
  /** Whether it is surely a write that we were to instrument, so that losing it is worth a warning. */
  isCertain: boolean;
}

export interface UserSource {
  words: Word[];
  writes: UserWrite[];
  /** The statements and class members that follow `// onwrite-ignore`. */
  ignored: t.Node[];
  /** Why the whole file is left alone, if it is. */
  exclusion: string | undefined;
  hasWork: boolean;
  text: string;
}

/** For ES5, `a.push(...items)` becomes `a.push.apply(a, items)`. This gives the `a.push` of such a call. */
export function borrowedMethod({ kind, key, target }: Candidate): Member | undefined {
  const isBorrowing = kind === "call" && (key === "call" || key === "apply") && isMember(target);
  const method = isBorrowing && unwrap(target.object);
  return method && isMember(method) ? method : undefined;
}

export function mentionOf({ write, within }: FoundWrite): Mention {
  const isCall = write.kind === "call";
  const target = borrowedMethod(write) ?? write.target;
  const key = target === write.target ? write.key : (staticKey(target as Member) ?? null);
  const named = isCall ? bareCallee(target) : target;
  return { key, isCall, offset: (isMember(named) ? named.property : named).start!, hasOwner: isMember(target), within };
}

/** In a constructor, `this.count = $state(0)` is how Svelte declares a field. */
const declaresRune = (node: t.Node, text: string) =>
  node.type === "AssignmentExpression" &&
  /^\$(state|derived)\b/.test(text.slice(node.right.start!, node.right.start! + 9));

/** A file that Babel has only parsed. To give it a scope, Babel runs on it with no other plugin and no config. */
export function parsedFile(babel: Babel, ast: t.File, code: string, cwd: string, filename: string): Surveyed {
  function withScope(work: Parameters<Surveyed["withScope"]>[0]): void {
    function Program(program: NodePath<t.Program>, pass: PluginPass) {
      work(program, pass);
      program.stop();
    }
    babel.transformFromAstSync(ast, code, {
      babelrc: false,
      configFile: false,
      browserslistConfigFile: false,
      cloneInputAst: false,
      code: false,
      inputSourceMap: false as never,
      cwd,
      filename,
      plugins: [() => ({ visitor: { Program } })],
    });
  }
  return { ast, code, withScope };
}

/** Parses a script as the first of these files that it can be. Gives nothing if it is none. */
function parseAs(babel: Babel, code: string, names: string[]): t.File | undefined {
  for (const name of names) {
    try {
      return parse(babel, code, name, name, code.includes("onwrite-ignore"));
    } catch {
      // The tool that compiles the file reports its syntax errors.
    }
  }
  return undefined;
}

function positionFinder(text: string): (offset: number) => Position {
  const starts = [0, ...[...text.matchAll(/\r\n?|\n/g)].map(({ 0: end, index }) => index + end.length)];
  return (offset) => {
    const line = starts.findLastIndex((start) => start <= offset);
    return { line: line + 1, column: offset - starts[line]! + 1 };
  };
}

function writesOutside(text: string, scripts: Range[]): UserWrite[] {
  const positionAt = positionFinder(text);
  return writesInMarkup(text, scripts).map((write) => ({ ...write, origin: positionAt(write.start) }));
}

interface UserFile {
  filename: string;
  cwd: string;
  /** Its text, if the code that we were given is something else. */
  text: string | undefined;
  /** The source map that came with that code. */
  map: object | undefined;
}

/**
 * Gives nothing if there is no other text to compare, or if the map leads past it, to the files that it was built from.
 * A file that Babel cannot parse is taken as markup, whatever its language.
 */
export function readUserSource(babel: Babel, survey: Surveyor, file: UserFile): UserSource | undefined {
  const { filename, cwd, text, map } = file;
  if (text === undefined || (map && !leadsTo(map, filename, text))) return undefined;
  const isScript = SCRIPT_FILE.test(filename);
  const languages = isScript ? [filename] : ["ts", "tsx"].map((extension) => `${filename}.${extension}`);
  const ranges: Range[] = isScript ? [{ start: 0, end: text.length }] : scriptsIn(text);
  const scripts = ranges.flatMap((range) => {
    const code = scriptText(text, range);
    const ast = parseAs(babel, code, languages);
    return ast ? { ...range, ...survey(parsedFile(babel, ast, code, cwd, filename), true), ast } : [];
  });

  const parsed = scripts
    .flatMap(({ writes }) => writes)
    .map((found) => {
      const { node, reason, write } = found;
      const isCertain = !reason && !write.isGuess && !declaresRune(node, text);
      return { ...mentionOf(found), start: node.start!, end: node.end!, origin: found, isCertain };
    });
  const isMarkup = !isScript || !scripts.length;
  const exclusion = scripts.find(({ exclusion }) => exclusion)?.exclusion;
  const hasWork = !exclusion && (isMarkup || scripts[0]!.hasWork);
  const comments = scripts.flatMap(({ ast }) => ast.comments ?? []);
  return {
    words: hasWork ? wordsOf(text, comments) : [],
    writes: [...parsed, ...(isMarkup ? writesOutside(text, scripts) : [])],
    ignored: scripts.flatMap(({ ignored }) => ignored),
    exclusion,
    hasWork,
    text,
  };
}
