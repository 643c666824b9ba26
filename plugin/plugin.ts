// What happens to one file, and when.
import type { NodePath, PluginPass } from "@babel/core";
import type * as t from "@babel/types";
import { ignoredNodes } from "./analysis/exclusions.ts";
import { isPrivateOrSuper } from "./analysis/syntax.ts";
import { Context } from "./context.ts";
import { warnOnce } from "./diagnostics/errors.ts";
import { refuseTrackingWithoutReads } from "./diagnostics/missing-reads.ts";
import { warnAboutUncompiledKeys } from "./diagnostics/uncompiled-keys.ts";
import { instrument } from "./instrument.ts";
import { readOptions, type Options, type Settings } from "./options.ts";
import { findOrigins, locateAmong, type Located, type Origins, type Surveyors } from "./origin/locate.ts";
import { inlineSpreadCalls } from "./origin/lowered-spread.ts";
import { takeLastTurn } from "./turn.ts";
import type { Api, Decision, FoundWrite, Integration, Survey } from "./types.ts";

const BABEL_VERSIONS = "^7.22.0 || ^8.0.0-0";

function reportMistakes(program: NodePath<t.Program>, context: Context): void {
  warnAboutUncompiledKeys(program, context);
  if (!context.integration.isFromCommand) refuseTrackingWithoutReads(program, context);
}

/** A survey is a dry run of the visitors. */
function surveyors(api: Api, settings: Settings, { isFromCommand, extraVisitors }: Integration): Surveyors {
  const surveyor = (isByUser: boolean) => (program: NodePath<t.Program>, pass: PluginPass) => {
    const writes: FoundWrite[] = [];
    const onDecision = (decision: Decision) => void (decision.write && writes.push(decision as FoundWrite));
    const context = new Context(
      api.types,
      settings,
      { isFromCommand, extraVisitors, isDryRun: true, onDecision },
      pass,
      program,
    );
    if (isByUser) reportMistakes(program, context);
    if (!context.fileExclusion) instrument(program, context);
    const ignored = settings.reads || extraVisitors ? ignoredNodes(api.types, pass) : [];
    return { writes, ignored, exclusion: context.fileExclusion } satisfies Survey;
  };
  return { user: surveyor(true), compiled: surveyor(false) };
}

function finishFile(program: NodePath<t.Program>, context: Context, origins: Origins | undefined): void {
  origins?.finish?.();
  const { sites, runtime, pass, unmapped } = context;
  unmapped?.apply();
  if (runtime.isUsed) runtime.inject(program);
  Object.assign(pass.file.metadata, { onwrite: { sites } }, runtime.isUsed && { onwriteHasEdits: true });
}

/** The plugin for this package's integrations, which run it with no other, after the project's compilers. */
export function createStandalonePlugin(api: Api, options: Options, integration: Integration) {
  api.assertVersion(BABEL_VERSIONS);
  const settings = readOptions(options);
  function Program(program: NodePath<t.Program>, pass: PluginPass) {
    const origins = findOrigins(api, program, pass, integration.inputMap, surveyors(api, settings, integration));
    const context = new Context(api.types, settings, integration, pass, program, origins?.exclusion);
    if (origins) context.locate = locateAmong(origins.writes);
    else reportMistakes(program, context);
    if (origins?.warning) integration.warn?.(origins.warning);
    instrument(program, context);
    finishFile(program, context, origins);
    program.stop();
  }
  return { name: "onwrite", visitor: { Program } };
}

/**
 * The plugin for a Babel config. It notes the user's writes before any plugin has run, and instruments them after all
 * have. A few writes cannot wait, because a preset for older engines would take them apart: those to private names and
 * `super`, `(a?.push)(x)`, and `o[k] = await v`.
 */
export function createPlugin(api: Api, options: Options) {
  api.assertVersion(BABEL_VERSIONS);
  const settings = readOptions(options);
  const survey = surveyors(api, settings, {});
  const unfinished = new WeakMap<object, { context: Context; origins: Origins }>();

  const mayDefinePrivateField = ({ file }: PluginPass) =>
    settings.properties.some((pattern) => pattern.startsWith("#")) && /#|private/i.test(file.code || "#");

  function start(pass: PluginPass): void {
    const { path: program, opts, inputMap } = pass.file as PluginPass["file"] & { inputMap?: { sourcemap: object } };
    let origins = findOrigins(api, program, pass, inputMap?.sourcemap, survey);
    if (!origins) {
      const { writes, exclusion } = survey.user(program, pass);
      origins = { writes: writes.map((found): Located => [found, found]), exclusion };
    }
    // With no map, nothing says that the code came from that file at all. So no write is taken for a compiler's.
    if (!inputMap) origins.writes = origins.writes.map(([found, origin]) => [found, origin ?? found]);
    if (origins.warning) warnOnce(`onwrite: ${origins.warning}`);
    // Jest does not tell its transformer whether V8 counts coverage.
    const integration = { isCovered: opts.caller?.name === "babel-jest" };
    const context = new Context(api.types, settings, integration, pass, program, origins.exclusion);
    // The format has to be told from the user's imports, some of which TypeScript will delete.
    if (origins.writes.length || settings.reads || mayDefinePrivateField(pass)) context.runtime.chooseFormat();
    unfinished.set(pass.file, { context, origins });
  }

  const cannotWait = ({ node, write: { target }, isBesideSuspension }: FoundWrite) =>
    isPrivateOrSuper(target) ||
    !!isBesideSuspension ||
    (node.type === "CallExpression" && target.type === "OptionalMemberExpression");

  function takeTurn(pass: PluginPass, turn: "first" | "last"): void {
    const { context, origins } = unfinished.get(pass.file)!;
    const writes = origins.writes.filter(([found]) => cannotWait(found) === (turn === "first"));
    const mayRead = settings.reads && (turn === "last" || /#\w|\bsuper\b/.test(pass.file.code || "super"));
    if (!writes.length && !mayRead && !(turn === "first" && mayDefinePrivateField(pass))) return;
    if (turn === "last") inlineSpreadCalls(api.types, pass.file.ast.program);
    Object.assign(context, { turn, locate: locateAmong(writes) });
    instrument(pass.file.path, context);
    // The plugins that come next trust the scope to know our temporaries.
    if (turn === "first" && context.runtime.isUsed) pass.file.path.scope.crawl();
  }

  const { manipulateOptions, exit, post } = takeLastTurn((pass) => {
    const { context, origins } = unfinished.get(pass.file) ?? {};
    if (!context) return;
    takeTurn(pass, "last");
    unfinished.delete(pass.file);
    finishFile(pass.file.path, context, origins);
  });

  return {
    name: "onwrite",
    manipulateOptions,
    pre(this: PluginPass) {
      start(this);
    },
    visitor: { Program: { enter: (_: unknown, pass: PluginPass) => takeTurn(pass, "first"), exit } },
    post(this: PluginPass) {
      post(this);
    },
  };
}
