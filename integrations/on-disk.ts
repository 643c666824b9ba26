import { differingText } from "../files/disk.ts";
import { packageType } from "../files/package-type.ts";
import { relativeName } from "../files/paths.ts";
import { mapNamedIn } from "../files/source-maps.ts";
import { isDependency } from "./filter.ts";

/** What the disk says of a file, besides the code that a tool hands us. The output depends on it, so a cache's key has it. */
export interface OnDisk {
  /** The file's text, if the code is something else. */
  text: string | undefined;
  /** The source map that the file names, if it is the project's own and was built from other files. */
  fileMap: object | undefined;
  type: ReturnType<typeof packageType>;
}

export function readOnDisk(filename: string, root: string, code: string): OnDisk {
  const text = differingText(filename, code);
  const fileMap = isDependency(relativeName(root, filename)) ? undefined : mapNamedIn(text ?? code, filename);
  return { text, fileMap, type: packageType(filename) };
}
