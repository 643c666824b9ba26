// A survey lists a file's writes, and changes nothing. It asks each visitor what it finds, and builds no scope.
import type { NodePath, PluginPass } from "@babel/core";
import type * as t from "@babel/types";
import { aliasesIn } from "./analysis/aliased-mutators.ts";
import { exclusion, fileExclusion, followsIgnoreComment } from "./analysis/exclusions.ts";
import { walk } from "./analysis/places.ts";
import { describeWrite, positionOf } from "./analysis/positions.ts";
import { RUNTIME } from "./analysis/runtime-exports.ts";
import { Context } from "./context.ts";
import { explainingOverflow } from "./diagnostics/errors.ts";
import { refuseTrackingWithoutReads } from "./diagnostics/missing-reads.ts";
import { warnAboutUncompiledKeys } from "./diagnostics/uncompiled-keys.ts";
import { runExtraVisitors } from "./instrument.ts";
import type { Settings } from "./options.ts";
import type { Decision, FoundWrite, Integration, Survey, Types } from "./types.ts";
import { OTHER_VISITORS, WRITE_VISITORS } from "./visitors/index.ts";

/** A parsed file. Its scope is built only if `withScope` is called. */
export interface Surveyed {
  ast: t.File;
  code: string;
  withScope(work: (program: NodePath<t.Program>, pass: PluginPass) => void): void;
}

/** With `isByUser`, the survey also reports the mistakes in the file. */
export type Surveyor = (file: Surveyed, isByUser: boolean) => Survey;

/** The file that Babel is compiling, which has its scope already. */
export const compiledFile = (pass: PluginPass): Surveyed => ({
  ast: pass.file.ast,
  code: pass.file.code,
  withScope: (work) => work(pass.file.path, pass),
});

/** Only a file that imports from this package can misuse it. */
export const mayHaveMistakes = (code: string): boolean => code.includes("babel-plugin-onwrite/r");

export function reportMistakes(program: NodePath<t.Program>, context: Context): void {
  warnAboutUncompiledKeys(program, context);
  if (!context.integration.isFromCommand) refuseTrackingWithoutReads(program, context);
}

export function createSurveyor(
  t: Types,
  settings: Settings,
  { isFromCommand, extraVisitors, warn }: Integration,
): Surveyor {
  function findWrites({ ast, code }: Surveyed, survey: Survey): void {
    const facts = { settings, aliases: aliasesIn(t, ast.program, code), importsRuntime: code.includes(RUNTIME) };
    const hasIgnores = (settings.reads || !!extraVisitors) && code.includes("onwrite-ignore");
    walk(t, ast, (place) => {
      const { node } = place;
      if (hasIgnores && followsIgnoreComment(node)) survey.ignored.push(node);
      survey.hasWork ||= !!OTHER_VISITORS[node.type]?.some((visitor) => visitor.find(place, facts));
      const write = WRITE_VISITORS[node.type]?.find(place, facts);
      const position = write && positionOf(write.anchor ?? node, code);
      if (!position) return;
      const reason = write.reason ?? exclusion(place);
      survey.writes.push(describeWrite(t, place, write, position, reason));
      survey.hasWork ||= !reason;
    });
  }

  return (file, isByUser) => {
    const excluded = fileExclusion(file.ast, file.code, !!isFromCommand);
    const survey: Survey = { writes: [], ignored: [], exclusion: excluded, hasWork: false };
    const onDecision = ({ write, ...rest }: Decision) =>
      void (write && survey.writes.push({ ...rest, write: { ...write, isGuess: true } } satisfies FoundWrite));
    const checksMistakes = isByUser && mayHaveMistakes(file.code);
    explainingOverflow(() => {
      if (checksMistakes || extraVisitors)
        file.withScope((program, pass) => {
          const dryRun = { isFromCommand, extraVisitors, warn, isDryRun: true, onDecision };
          const context = new Context(t, settings, dryRun, pass, program);
          if (checksMistakes) reportMistakes(program, context);
          if (!excluded) runExtraVisitors(program, context);
        });
      if (!excluded) findWrites(file, survey);
    });
    // Almost any syntax can read, and the command's visitors do not say what they would find.
    survey.hasWork ||= !excluded && (settings.reads || !!extraVisitors);
    return survey;
  };
}
