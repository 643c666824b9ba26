// Reads the file that the user wrote, when the code that we are given is another compiler's output.
import { existsSync, readFileSync } from "node:fs";
import type { NodePath, PluginPass } from "@babel/core";
import type * as t from "@babel/types";
import { stripBom } from "../../files/bom.ts";
import { isMember, staticKey, unwrap, type Member } from "../analysis/syntax.ts";
import type { Babel, Candidate, FoundWrite, Origin, Position, Survey, Surveyor } from "../types.ts";
import { scriptsIn, scriptText, writesInMarkup, type Range } from "./markup.ts";
import type { Mention } from "./pair.ts";
import { parse, SCRIPT_FILE } from "./parse.ts";
import { wordsOf, type Word } from "./words.ts";

export interface UserSource {
  words: Word[];
  writes: (Mention & { origin: Origin })[];
  /** The statements and class members that follow `// onwrite-ignore`. */
  ignored: t.Node[];
  /** Why the whole file is left alone, if it is. */
  exclusion: string | undefined;
}

/** The file's text on disk, if `code` is something else. */
export function differingText(filename: string, code: string): string | undefined {
  const text = existsSync(filename) ? stripBom(readFileSync(filename, "utf8")) : undefined;
  return text === stripBom(code) ? undefined : text;
}

/** For ES5, `a.push(...items)` becomes `a.push.apply(a, items)`. This gives the `a.push` of such a call. */
export function borrowedMethod({ kind, key, target }: Candidate): Member | undefined {
  const method = kind === "call" && (key === "call" || key === "apply") && unwrap((target as Member).object);
  return method && isMember(method) ? method : undefined;
}

export function mentionOf({ write, within }: FoundWrite): Mention {
  const isCall = write.kind === "call";
  const target = borrowedMethod(write) ?? write.target;
  const key = target === write.target ? write.key : (staticKey(target as Member) ?? null);
  return {
    key,
    isCall,
    offset: (isMember(target) ? target.property : target).start!,
    hasOwner: isMember(target),
    within,
  };
}

/** Surveys a script with no other plugin and no config. Gives nothing if it does not parse. */
function surveyScript(babel: Babel, surveyor: Surveyor, { cwd, filename }: PluginPass, code: string, as: string[]) {
  for (const name of as) {
    let ast: t.File;
    try {
      ast = parse(babel, code, name, name);
    } catch {
      continue;
    }
    let survey: Survey | undefined;
    function Program(program: NodePath<t.Program>, pass: PluginPass) {
      survey = surveyor(program, pass);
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
    return { ...survey!, comments: ast.comments ?? [] };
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

/** A file that Babel cannot parse is taken as markup, whatever its language. */
export function readUserSource(babel: Babel, surveyor: Surveyor, pass: PluginPass, text: string): UserSource {
  const filename = pass.filename!;
  const isScript = SCRIPT_FILE.test(filename);
  const languages = isScript ? [filename] : ["ts", "tsx"].map((extension) => `${filename}.${extension}`);
  const ranges: Range[] = isScript ? [{ start: 0, end: text.length }] : scriptsIn(text);
  const scripts = ranges.flatMap((range) => {
    const survey = surveyScript(babel, surveyor, pass, scriptText(text, range), languages);
    return survey ? { ...range, ...survey } : [];
  });

  const parsed = scripts.flatMap(({ writes }) => writes).map((found) => ({ ...mentionOf(found), origin: found }));
  const positionAt = positionFinder(text);
  const guessed = (isScript && scripts.length ? [] : writesInMarkup(text, scripts)).map((write) => ({
    ...write,
    origin: positionAt(write.start),
  }));
  return {
    words: wordsOf(
      text,
      scripts.flatMap(({ comments }) => comments),
    ),
    writes: [...parsed, ...guessed],
    ignored: scripts.flatMap(({ ignored }) => ignored),
    exclusion: scripts.find(({ exclusion }) => exclusion)?.exclusion,
  };
}
