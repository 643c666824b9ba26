// Other plugins match code by its shape: styled-components looks for styled.div`…`, and StyleX evaluates the argument of
// `stylex.create`. They have to see the user's code. So wherever the config lists us, we add a turn at the end of the
// program's traversal: after every other plugin, but before the one that turns our `import` into `require`.
import type { PluginPass } from "@babel/core";

/** An entry in the list of plugins that Babel is about to run. Its shape is not public. */
export interface LoadedPlugin {
  key?: string;
  visitor: object;
  manipulateOptions?: unknown;
}

const MODULE_TRANSFORM = /\btransform-(es2015-)?modules-/;

const isModuleTransform = ({ key }: LoadedPlugin) => MODULE_TRANSFORM.test(key ?? "");

/** Whether the config turns `import` into something else, which no bundler can shake. */
export const hasModuleTransform = ({ file }: PluginPass): boolean =>
  (file.opts.plugins as LoadedPlugin[]).some(isModuleTransform);

/** Gives the plugin hooks that call `finish` for each file, after the other plugins. */
export function takeLastTurn(finish: (pass: PluginPass) => void) {
  const visitor = { Program: { exit: [(_: unknown, pass: PluginPass) => finish(pass)] } };
  const isLastTurn = (plugin: LoadedPlugin) => plugin.visitor === visitor;

  function manipulateOptions({ plugins }: { plugins: LoadedPlugin[] }): void {
    const ours = plugins.find((plugin) => plugin.manipulateOptions === manipulateOptions);
    if (!ours || plugins.some(isLastTurn)) return;
    const index = plugins.findIndex(isModuleTransform);
    const turn = { ...ours, visitor, pre: undefined, post: undefined, manipulateOptions: undefined };
    plugins.splice(index < 0 ? plugins.length : index, 0, turn);
  }

  /** Under `passPerPreset` we may be in a later pass, whose list we cannot reach. Our own place then has to do. */
  function exit(_: unknown, pass: PluginPass): void {
    if (!(pass.file.opts.plugins as LoadedPlugin[]).some(isLastTurn)) finish(pass);
  }

  // If the turn never came, because a plugin stopped the traversal, the file must still be instrumented.
  return { manipulateOptions, exit, post: finish };
}
