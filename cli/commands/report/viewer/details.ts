import { parseSite } from "../../../../tracer/core/text.ts";
import { byId, count, element } from "./dom.ts";
import { valuesOf } from "./list.ts";
import { choose, data, labelAt, neighbour, onChosen, state, textAt } from "./model.ts";

const sources = new Map(data.sources.map(([file, lines]) => [file, new Map(lines)]));

export function sourceLine(site: string): string {
  const location = parseSite(site);
  return (location && sources.get(location.file)?.get(location.line)?.trim()) ?? "";
}

function sourceAround(site: string): HTMLElement {
  const location = parseSite(site);
  const lines = location && sources.get(location.file);
  if (!lines?.has(location!.line)) return element("p", "muted", "Its source is missing, or outside the project.");
  const rows = Array.from({ length: 11 }, (_, index) => location!.line - 5 + index)
    .filter((line) => lines.has(line))
    .map((line) =>
      element("div", line === location!.line ? "here" : "", element("small", "", String(line)), lines.get(line)!),
    );
  return Object.assign(element("pre", "", ...rows), { tabIndex: 0 });
}

function partsFor(change: number): Node[] {
  const section = (title: string, text: string, ...more: Node[]) =>
    text ? [element("h3", "", `${title} `, element("code", "", text)), ...more] : [];
  const [site, caller, stack] = [textAt("site", change), textAt("caller", change), textAt("stack", change)];
  const when = data.time ? ` · ${count(data.time[change]!)} ms` : "";
  return [
    element(
      "p",
      "name",
      element("code", "", labelAt(change)),
      element("small", "", `change ${count(change + 1)}${when}`),
    ),
    element("p", "values", element("code", "", ...valuesOf(change))),
    ...(textAt("remark", change) ? [element("p", "", textAt("remark", change))] : []),
    ...section("In the test", textAt("test", change)),
    ...section("Written at", site, sourceAround(site)),
    ...section("From your line", caller, sourceAround(caller)),
    ...section("Made at", textAt("made", change)),
    element("h3", "", "Callers"),
    stack
      ? element("ol", "", ...stack.split("\n").map((frame) => element("li", "", element("code", "", frame))))
      : element("p", "muted", "None recorded. Trace with --stack to see them."),
  ];
}

/** Goes to the previous (-1) or next (1) change of the chosen property. */
export function step(direction: number): void {
  const next = state.chosen === undefined ? undefined : neighbour(state.chosen, direction);
  if (next !== undefined) choose(next);
}

export function showDetails(): void {
  const buttons = [
    [byId<HTMLButtonElement>("previous"), -1],
    [byId<HTMLButtonElement>("next"), 1],
  ] as const;
  for (const [button, direction] of buttons) button.onclick = () => step(direction);
  onChosen(() => {
    const { chosen } = state;
    byId("details").replaceChildren(...(chosen === undefined ? [] : partsFor(chosen)));
    for (const [button, direction] of buttons)
      button.disabled = chosen === undefined || neighbour(chosen, direction) === undefined;
  });
}
