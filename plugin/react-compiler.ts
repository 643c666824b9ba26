// React Compiler has to see a component as the user wrote it: it gives up on some of our code, such as a branch inside
// `try`. So if it comes after us in a config, we take a second turn right after it, and pass in the first.
import type { PluginPass } from "@babel/core";

const NAME = "onwrite";
const COMPILER = "react-forget";

const keysOf = (plugins: unknown) => (plugins as { key?: string }[]).map(({ key }) => key);

/** For `manipulateOptions`. `plugins` is the list that Babel is about to run. */
export function takeTurnAfterCompiler({ plugins }: { plugins: unknown[] }): void {
  const keys = keysOf(plugins);
  const ours = keys.lastIndexOf(NAME);
  const compiler = keys.lastIndexOf(COMPILER);
  if (ours >= 0 && compiler > ours) plugins.splice(compiler + 1, 0, plugins[ours]);
}

const havePassed = new WeakSet<object>();

export function waitsForCompiler({ file }: PluginPass): boolean {
  const keys = keysOf(file.opts.plugins);
  const compiler = keys.lastIndexOf(COMPILER);
  if (havePassed.has(file) || keys.indexOf(NAME) > compiler || keys.lastIndexOf(NAME) < compiler) return false;
  havePassed.add(file);
  return compiler >= 0;
}
