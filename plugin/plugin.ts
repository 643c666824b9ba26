// What happens to one file, and when.
import type { NodePath, PluginPass } from "@babel/core";
import type * as t from "@babel/types";
import { differingText } from "#files";
import { isPrivateOrSuper } from "./analysis/syntax.ts";
import { Context } from "./context.ts";
import { instrument } from "./instrument.ts";
import { readOptions, type Options, type Settings } from "./options.ts";
import { findOrigins, locateAmong, type Located, type Origins, type Provenance } from "./origin/locate.ts";
import { inlineSpreadCalls } from "./origin/lowered-spread.ts";
import { SCRIPT_FILE } from "./origin/parse.ts";
import { readUserSource } from "./origin/user-source.ts";
import { compiledFile, createSurveyor, reportMistakes, type Surveyor } from "./survey.ts";
import { hasModuleTransform, takeLastTurn } from "./turn.ts";
import type { Api, FoundWrite, Integration } from "./types.ts";

const BABEL_VERSIONS = "^7.22.0 || ^8.0.0-0";

function finishFile(program: NodePath<t.Program>, context: Context, origins: Origins | undefined): void {
  origins?.finish?.();
  const { sites, runtime, pass, unmapped } = context;
  if (runtime.isUsed) runtime.inject(program);
  unmapped?.apply();
  Object.assign(pass.file.metadata, { onwrite: { sites } }, runtime.isUsed && { onwriteHasEdits: true });
}

/** The plugin for this package's integrations, which run it with no other, after the project's compilers. */
export function createStandalonePlugin(api: Api, settings: Settings, integration: Integration, from: Provenance) {
  api.assertVersion(BABEL_VERSIONS);
  function Program(program: NodePath<t.Program>, pass: PluginPass) {
    const origins = findOrigins(api.types, pass, from, createSurveyor(api.types, settings, integration));
    const context = new Context(api.types, settings, integration, pass, program, origins?.exclusion);
    if (origins) context.locate = locateAmong(origins.writes);
    else reportMistakes(program, context);
    origins?.warnings?.forEach(context.warn);
    instrument(program, context);
    finishFile(program, context, origins);
    program.stop();
  }
  return { name: "onwrite", visitor: { Program } };
}

/**
 * Where the code that a Babel config is given comes from. A build tool may have run another compiler on the file, and a
 * script may have been cut out of markup. Otherwise, as in `transformSync(text, { filename })`, the text is the source,
 * whatever is on disk under that name.
 */
function provenanceOf(api: Api, { file, filename, cwd }: PluginPass, survey: Surveyor): Provenance {
  const map = (file as { inputMap?: { sourcemap: object } }).inputMap?.sourcemap;
  if (!filename || !file.code || (!map && !file.opts.caller && SCRIPT_FILE.test(filename))) return {};
  return { map, user: readUserSource(api, survey, { filename, cwd, map, text: differingText(filename, file.code) }) };
}

/**
 * The plugin for a Babel config. It notes the user's writes before any plugin has run, and instruments them after all
 * have. A few writes cannot wait, because a preset for older engines would take them apart: those to private names and
 * `super`, `(a?.push)(x)`, and `o[k] = await v`.
 */
export function createPlugin(api: Api, options: Options) {
  api.assertVersion(BABEL_VERSIONS);
  const settings = readOptions(options);
  const survey = createSurveyor(api.types, settings, {});
  const unfinished = new WeakMap<object, { context: Context; origins: Origins }>();

  function start(pass: PluginPass): void {
    const { path: program, opts } = pass.file;
    const from = provenanceOf(api, pass, survey);
    let origins = findOrigins(api.types, pass, from, survey);
    if (!origins) {
      const { writes, ...rest } = survey(compiledFile(pass), true);
      origins = { ...rest, writes: writes.map((found): Located => [found, found]) };
    }
    // With no map, nothing says that the code came from that file at all. So no write is taken for a compiler's.
    if (!from.map) origins.writes = origins.writes.map(([found, origin]) => [found, origin ?? found]);
    const integration = {
      // Jest does not tell its transformer whether V8 counts coverage.
      isCovered: opts.caller?.name === "babel-jest",
      isBundled: !hasModuleTransform(pass) && opts.envName !== "test",
    };
    const context = new Context(api.types, settings, integration, pass, program, origins.exclusion);
    origins.warnings?.forEach(context.warn);
    // The format has to be told from the user's imports, some of which TypeScript will delete.
    if (origins.hasWork) context.runtime.chooseFormat();
    unfinished.set(pass.file, { context, origins });
  }

  const cannotWait = ({ node, write: { target }, isBesideSuspension }: FoundWrite) =>
    isPrivateOrSuper(target) ||
    !!isBesideSuspension ||
    (node.type === "CallExpression" && target.type === "OptionalMemberExpression");

  function takeTurn(pass: PluginPass, turn: "first" | "last"): void {
    const { context, origins } = unfinished.get(pass.file)!;
    const writes = origins.writes.filter(([found]) => cannotWait(found) === (turn === "first"));
    const mayBeLowered = /#|private|\bsuper\b/i.test(pass.file.code || "#");
    if (!origins.hasWork || (turn === "first" && !writes.length && !mayBeLowered)) return;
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
