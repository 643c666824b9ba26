import { useDebugValue } from "react";
import type { Change } from "../runtime/state/types.ts";
import { openRender } from "./component.ts";

const NONE: readonly Change[] = [];

const describe = (causes: readonly Change[]) =>
  causes.map(
    ({ key, site }) => `${typeof key === "object" ? "an entry" : String(key)} at ${site ?? "an unknown line"}`,
  );

/**
 * The changes behind this render, oldest first. It is empty for a first render, and for one that props or state caused.
 * It needs the option `components`.
 */
export function useCauses(): readonly Change[] {
  const render = openRender();
  const instance = render?.instance;
  if (instance) render.causes ??= (instance.causes ??= new Set()).size ? [...instance.causes] : NONE;
  const causes = render?.causes ?? NONE;
  // React DevTools calls the component again to find its hooks. It should show the render that is on the screen.
  useDebugValue(causes.length ? causes : (instance?.committed?.causes ?? NONE), describe);
  return causes;
}
