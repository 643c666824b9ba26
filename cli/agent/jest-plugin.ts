import type { NodePath, PluginPass } from "@babel/core";
import type * as t from "@babel/types";
import { relativeName } from "../../plugin/context.ts";
import { isWanted } from "../../integrations/node/source.ts";
import { RUNTIME_FILES } from "../../integrations/own-files.ts";
import { moduleFormat } from "../../plugin/module-format.ts";
import { createPlugin } from "../../plugin/plugin.ts";
import type { Session } from "../session.ts";
import { holdersPlugin } from "./holders-plugin.ts";
import { createLoader } from "./loader.ts";

/** What the loader does to a file, as one Babel plugin. */
export default function trace(api: Parameters<typeof createPlugin>[0], session: Session): object {
  const loader = createLoader(session);
  const holders = holdersPlugin(session.watch)(api);
  return {
    visitor: {
      Program(program: NodePath<t.Program>, pass: PluginPass) {
        if (!pass.filename || !isWanted(loader, pass.filename)) return;
        loader.onFile!(pass.filename);
        const siteFile = relativeName(session.root, pass.filename);
        const chooseRuntime = () => ({ format: moduleFormat(program, pass), source: RUNTIME_FILES.require });
        createPlugin(api, loader.options, { siteFile, chooseRuntime }).visitor.Program(program, pass);
        holders.visitor.Program(program, pass);
      },
    },
  };
}
