import type { ConfigItem } from "@babel/core";
import { relativeName } from "../../../files/paths.ts";
import { loadBabel } from "../../../integrations/babel.ts";
import { takeFilter } from "../../../integrations/filter.ts";
import { optionsFromEnvironment } from "../../../integrations/node/register-loader.ts";
import type { Options } from "../../../plugin/options.ts";

/** The options that the project compiles a file with, as far as they can be found, and where they are from. */
export async function projectOptions(filename: string): Promise<{ options: Options; origin: string }> {
  if (process.env.ONWRITE_OPTIONS)
    return { options: takeFilter(optionsFromEnvironment()).options, origin: "from ONWRITE_OPTIONS" };
  let config;
  try {
    config = await loadBabel().loadPartialConfigAsync({ filename });
  } catch (error) {
    return {
      options: {},
      origin: `the defaults, since the Babel config did not load: ${(error as Error).message.split("\n")[0]}`,
    };
  }
  const plugins = (config?.options.plugins ?? []) as ConfigItem[];
  const ours = plugins.find(({ value }) => typeof value === "function" && value.name === "onwrite");
  if (!ours) return { options: {}, origin: "the defaults" };
  return {
    options: ours.options || {},
    origin: `from ${relativeName(process.cwd(), config!.babelrc ?? config!.config!)}`,
  };
}
