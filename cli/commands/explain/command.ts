import type { Command } from "commander";
import { repeatable } from "../../repeatable-option.ts";

export const defineExplain = (program: Command): Command =>
  program
    .command("explain")
    .description("show what the plugin does with a file, and why")
    .argument("<file>", "a JavaScript or TypeScript file")
    .addOption(repeatable("-w, --watch <name>", 'use these names as the "properties" option; repeatable'))
    .addHelpText(
      "after",
      `
The plugin's options come from ONWRITE_OPTIONS, or else from the project's Babel config.

Examples:
  onwrite explain src/cart.ts
  onwrite explain --watch total --watch '#items' src/cart.ts`,
    )
    .action(async (file: string, flags) => (await import("./explain.ts")).explain(file, flags));
