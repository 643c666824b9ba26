// node --import babel-plugin-onwrite/register app.ts
import { shared } from "../../runtime/state/shared.ts";
import { babelVersion } from "../babel.ts";
import { createLoader, optionsFromEnvironment } from "./register-loader.ts";
import { install } from "./install.ts";

let data, loader;
try {
  babelVersion();
  data = { root: process.cwd(), options: optionsFromEnvironment() };
  loader = createLoader(data);
} catch (error) {
  console.error((error as Error).message);
  process.exit(1);
}
install(loader, { url: new URL("./register-loader.js", import.meta.url).href, data });
// The runtime warns of a subscription when no compiled code has loaded. With the loader on, some may still come.
shared.hasSource = true;
