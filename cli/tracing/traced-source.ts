// Reads the source of the traced program. A page can send any path as a site, so only a file that was traced is read.
import path from "node:path";
import { relativeName } from "../../files/paths.ts";
import { isDependency } from "../../integrations/filter.ts";
import { escapeControls, parseSite, shorten } from "../../tracer/core/text.ts";
import { sourceLines } from "../source-text.ts";
import type { Results } from "./results.ts";

export const ownFiles = ({ session, notes }: Results): string[] =>
  notes("tracedFile").filter((file) => !isDependency(relativeName(session.root, file)));

/** Returns the function that gives the line of a site or, with `offset`, one near it. */
export function lineReader({ session, notes }: Results): (site: string, offset?: number) => string {
  // Vite spells a Windows path `C:/app`, and Node `C:\app`.
  const tracedFiles = new Set(notes("tracedFile").map((file) => path.normalize(file)));
  return (site, offset = 0) => {
    const location = parseSite(site);
    const file = location && path.resolve(session.root, location.file);
    return (file && tracedFiles.has(file) && sourceLines(file)[location.line - 1 + offset]) || "";
  };
}

/** Returns the function that gives the code at a site, fit for a terminal. */
export function codeReader(results: Results): (site: string, width: number) => string {
  const lineAt = lineReader(results);
  return (site, width) => {
    const line = lineAt(site);
    const { column = 1 } = parseSite(site) ?? {};
    // In a long line, start at the site if the beginning would push it out of view.
    const isHidden = line.trim().length > width && line.slice(0, column).trimStart().length > width / 2;
    return escapeControls(shorten((isHidden ? line.slice(column - 1) : line).trim(), width));
  };
}
