// The script of the HTML report. It runs in the reader's browser, and is bundled and inlined by the build.
import { plural } from "../../../../tracer/core/text.ts";
import { showChart } from "./chart.ts";
import { showDetails, step } from "./details.ts";
import { byId, count } from "./dom.ts";
import { applyFilters, clearFilters, showFilters } from "./filters.ts";
import { showList } from "./list.ts";
import { allChanges, choose, data, firstNan, indexIn, onFiltered, state } from "./model.ts";
import { showTimeline } from "./timeline.ts";

function move(rows: number): void {
  const { shown, chosen = 0 } = state;
  if (shown.length) choose(shown[Math.min(Math.max(indexIn(shown, chosen) + rows, 0), shown.length - 1)]);
}

function goToNan(): void {
  if (firstNan === undefined) return;
  if (!state.shown.includes(firstNan)) clearFilters();
  choose(firstNan);
}

const KEYS: Record<string, () => void> = {
  ArrowDown: () => move(1),
  ArrowUp: () => move(-1),
  PageDown: () => move(20),
  PageUp: () => move(-20),
  End: () => move(Infinity),
  Home: () => move(-Infinity),
  ArrowLeft: () => step(-1),
  ArrowRight: () => step(1),
  n: goToNan,
  "/": () => byId("search").focus(),
};

addEventListener("keydown", (event) => {
  const isInField = (event.target as Element).matches("input, select, pre");
  if (event.key === "Escape") clearFilters();
  if (isInField && (event.key === "Escape" || event.key === "Enter")) byId("changes").focus();
  if (isInField || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(KEYS, event.key)) return;
  event.preventDefault();
  KEYS[event.key]!();
});

document.title = `${data.title} · onwrite`;
byId("title").textContent = data.title;
byId("remark").textContent = data.remark;
Object.assign(byId("nan"), { hidden: firstNan === undefined, onclick: goToNan });
const scale = byId<HTMLSelectElement>("scale");
scale.hidden = !data.time;
scale.onchange = () => {
  state.isByTime = scale.value === "time";
  applyFilters();
};
onFiltered(() => {
  const part = state.shown.length < allChanges.length ? `${count(state.shown.length)} of ` : "";
  byId("count").textContent = part + plural(allChanges.length, "change");
});

for (const show of [showFilters, showTimeline, showChart, showList, showDetails]) show();
applyFilters();
