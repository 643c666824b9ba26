import path from "node:path";

/** A file's path from `root`, with forward slashes on every system. Sites and messages name files this way. */
export const relativeName = (root: string, filename: string): string =>
  path.relative(root, filename).split(path.sep).join("/");
