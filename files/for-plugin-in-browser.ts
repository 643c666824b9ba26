// The stand-in for for-plugin.ts where there is no disk. The code that Babel is given is then always the source.
import type * as files from "./for-plugin.ts";

const standIn: typeof files = {
  differingText: () => undefined,
  isOnDisk: () => false,
  packageType: (_, unstated = "commonjs") => unstated,
  relativeName: (root, filename) =>
    filename.startsWith(root) ? filename.slice(root.length).replace(/^\//, "") : filename,
  createMapper: () => () => undefined,
  leadsTo: () => false,
  sourceFile: () => undefined,
};

export const { differingText, isOnDisk, packageType, relativeName, createMapper, leadsTo, sourceFile } = standIn;
