// The switches for the plugin's options.
import type { Options } from "babel-plugin-onwrite";
import { readOptions } from "../../../dist/plugin/options.js";
import { find } from "./dom.ts";

const SWITCHES = ["dynamic", "sites", "reads", "components"] as const;

const input = (name: string) => find<HTMLInputElement>(`#options [name=${name}]`);

export function showOptions(options: Options): void {
  const settings = readOptions(options);
  input("properties").value = settings.properties.join(", ");
  for (const name of SWITCHES) input(name).checked = !!settings[name];
}

export const chosenOptions = (): Options => ({
  properties: input("properties").value.match(/[^\s,]+/g) ?? [],
  ...Object.fromEntries(SWITCHES.map((name) => [name, input(name).checked])),
});

export function onOptionsChange(listener: () => void): void {
  find("#options").addEventListener("submit", (event) => event.preventDefault());
  find("#options").addEventListener("input", ({ target }) => {
    // `components` needs `reads`.
    if (target === input("components")) input("reads").checked ||= input("components").checked;
    else input("components").checked &&= input("reads").checked;
    listener();
  });
}
