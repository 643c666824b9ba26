import type { Change } from "babel-plugin-onwrite/runtime";

/** The lines behind a component's last render. */
export function Why({ causes }: { causes: readonly Change[] }) {
  const lines = causes.map(
    ({ type, key, site }) => `${type === "splice" ? "items" : String(key)} · ${site ?? "history"}`,
  );
  return <small className="why">{[...new Set(lines)].join(", ")}</small>;
}
