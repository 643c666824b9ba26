// All that the plugin asks of the file system. In a browser, package.json puts for-plugin-in-browser.ts in its place.
export { differingText, isOnDisk } from "./disk.ts";
export { packageType } from "./package-type.ts";
export { relativeName } from "./paths.ts";
export { createMapper, leadsTo, sourceFile } from "./source-maps.ts";
