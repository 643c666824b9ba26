// The filter bar, and the list of writing lines, where a click filters by that line.
import type { TextColumn } from "../data.ts";
import { sourceLine } from "./details.ts";
import { byId, count, element, siteElement } from "./dom.ts";
import { allChanges, data, filter, onFiltered, rank, state } from "./model.ts";

/** A longer list is no use to scroll through. The search finds the rest. */
const MAX_OPTIONS = 300;
const MAX_LINES = 50;

const COLUMNS: TextColumn[] = ["object", "key", "site", "test"];

const selectOf = (column: TextColumn) => byId<HTMLSelectElement>(column);
const search = () => byId<HTMLInputElement>("search");

export function applyFilters(): void {
  const chosen = COLUMNS.filter((column) => selectOf(column).value);
  filter(
    chosen.map((column) => [column, Number(selectOf(column).value)]),
    search().value.trim(),
  );
}

export function clearFilters(): void {
  for (const field of [...COLUMNS.map(selectOf), search()]) field.value = "";
  applyFilters();
}

function lineButton([text, changes]: [number, number], most: number): HTMLElement {
  const site = data.texts[text]!;
  const isOn = selectOf("site").value === String(text);
  const button = element(
    "button",
    "line",
    element("b", "", count(changes)),
    siteElement(site),
    element("code", "", sourceLine(site)),
  );
  button.style.setProperty("--share", `${(100 * changes) / most}%`);
  button.ariaPressed = String(isOn);
  button.onclick = () => {
    if (!selectOf("site").querySelector(`[value="${text}"]`)) selectOf("site").add(new Option(site, String(text)));
    selectOf("site").value = isOn ? "" : String(text);
    applyFilters();
    byId("lines").querySelector("button")?.focus();
  };
  return button;
}

export function showFilters(): void {
  for (const column of COLUMNS) {
    const ranked = rank(column, allChanges).filter(([text]) => text);
    selectOf(column).append(
      ...ranked
        .slice(0, MAX_OPTIONS)
        .map(([text, changes]) => new Option(`${data.texts[text]} (${count(changes)})`, String(text))),
    );
    selectOf(column).hidden = !ranked.length;
    selectOf(column).onchange = applyFilters;
  }
  search().oninput = applyFilters;
  byId("clear").onclick = clearFilters;
  onFiltered(() => {
    const ranked = rank("site", state.shown);
    const more =
      ranked.length > MAX_LINES ? [element("p", "muted", `and ${count(ranked.length - MAX_LINES)} more`)] : [];
    byId("lines").replaceChildren(
      ...ranked.slice(0, MAX_LINES).map((line) => lineButton(line, ranked[0]![1])),
      ...more,
    );
    byId("clear").hidden = state.shown.length === allChanges.length;
  });
}
