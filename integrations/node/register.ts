// node --import babel-plugin-onwrite/register app.ts
import { shared } from "../../runtime/state/shared.ts";
import { createLoader, optionsFromEnvironment, recipeUrl } from "./environment.ts";
import { install } from "./install.ts";

let data, loader;
try {
  data = { root: process.cwd(), options: optionsFromEnvironment() };
  loader = createLoader(data);
} catch (error) {
  console.error((error as Error).message);
  process.exit(1);
}
install(loader, { url: recipeUrl, data });
// Compiled code may load at any time from now on.
shared.hasSource = true;
