import { findSourceMap } from "node:module";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { relativeName } from "../../plugin/context.ts";
import { OWN_FOLDER } from "../../integrations/own-files.ts";

const MAX_CALLERS = 10;

const toPath = (name: string) => (name.startsWith("file:") ? fileURLToPath(name) : name);

/** The frames as objects, whatever the program has done to `Error`. */
function callSites(): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.prepareStackTrace = (_, sites) => sites;
    Error.stackTraceLimit = 60;
    return new Error().stack as unknown as NodeJS.CallSite[];
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

/** The program's frames, innermost first, at their places in the source: `"pay (src/bank.ts:3:5)"`. */
export function programFrames(root: string): string[] {
  return callSites()
    .filter(
      (site) =>
        path.isAbsolute(toPath(site.getFileName() ?? "")) && !toPath(site.getFileName()!).startsWith(OWN_FOLDER),
    )
    .slice(0, MAX_CALLERS + 1)
    .map((site) => {
      const [file, line, column] = [site.getFileName()!, site.getLineNumber()!, site.getColumnNumber()!];
      const entry = findSourceMap(file)?.findEntry(line - 1, column - 1);
      const place =
        entry && "originalSource" in entry
          ? `${relativeName(root, toPath(entry.originalSource))}:${entry.originalLine + 1}:${entry.originalColumn + 1}`
          : `${relativeName(root, toPath(file))}:${line}:${column}`;
      const name = site.getFunctionName();
      return name ? `${name} (${place})` : place;
    });
}
