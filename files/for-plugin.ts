// All that the plugin asks of the file system. It imports this as "#files", which in a browser is for-plugin-in-browser.ts.
export { differingText, isOnDisk } from "./disk.ts";
export { packageType } from "./package-type.ts";
export { relativeName } from "./paths.ts";
export { createMapper, leadsTo, sourceFile } from "./source-maps.ts";
