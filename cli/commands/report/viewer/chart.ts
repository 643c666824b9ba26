// The numbers that the chosen property has held.
import uPlot from "uplot";
import { byId, colour, count, onRestyled } from "./dom.ts";
import { choose, data, histories, indexIn, isNan, labelAt, onChosen, onFiltered, state, textAt, xOf } from "./model.ts";

const HEIGHT = 150;

function numberIn(text: string): number | null {
  return text && Number.isFinite(Number(text)) ? Number(text) : null;
}

/** Marks the chosen change, and the first `NaN`. */
function drawMarks(plot: uPlot, nan: number | undefined): void {
  const { ctx: pen, bbox } = plot;
  const line = (change: number, name: string) => {
    const x = plot.valToPos(xOf(change), "x", true);
    pen.fillStyle = colour(name);
    if (x >= bbox.left && x <= bbox.left + bbox.width)
      pen.fillRect(x - uPlot.pxRatio, bbox.top, 2 * uPlot.pxRatio, bbox.height);
    return x;
  };
  pen.save();
  line(state.chosen!, "muted");
  if (nan !== undefined) {
    const x = line(nan, "bad");
    const isOnRight = x > bbox.left + bbox.width / 2;
    pen.font = `600 ${12 * uPlot.pxRatio}px system-ui, sans-serif`;
    pen.textAlign = isOnRight ? "right" : "left";
    pen.textBaseline = "bottom";
    pen.fillText("first NaN", x, bbox.top - 2);
  }
  pen.restore();
}

function createPlot(box: HTMLElement, history: number[]): uPlot | undefined {
  const first = history[0]!;
  const values = history.map((change) => numberIn(textAt("to", change)));
  const before = numberIn(textAt("from", first));
  const nan = history.find(isNan);
  if (nan === undefined && values.every((value) => value === null)) return undefined;
  // A NaN cannot be plotted. Its point takes the value before it, so that the line reaches the "first NaN" mark.
  if (nan !== undefined) values[history.indexOf(nan)] = numberIn(textAt("from", nan));
  const xs = history.map(xOf);
  // The value before the first change starts the line, a little to its left.
  const leftMargin = Math.max((xs.at(-1)! - xs[0]!) / 50, state.isByTime ? 0.001 : 1);
  const axis = { stroke: colour("muted"), grid: { stroke: colour("line"), width: 1 }, ticks: { show: false } };
  const plot = new uPlot(
    {
      width: box.clientWidth,
      height: HEIGHT,
      padding: [20, 16, 0, 0],
      legend: { show: false },
      cursor: { y: false },
      scales: { x: { time: false } },
      axes: [
        {
          ...axis,
          size: 28,
          ...(!state.isByTime && {
            incrs: [0, 1, 2, 3, 4, 5].flatMap((power) => [1, 2, 5].map((step) => step * 10 ** power)),
          }),
        },
        { ...axis, size: 64 },
      ],
      series: [
        {},
        {
          stroke: colour("accent"),
          width: 1.5,
          paths: uPlot.paths.stepped!({ align: 1 }),
          points: { fill: colour("accent") },
        },
      ],
      hooks: { draw: [(drawn) => drawMarks(drawn, nan)] },
    },
    [
      [xs[0]! - leftMargin, ...xs],
      [before, ...values],
    ],
    box,
  );
  plot.over.onclick = () => plot.cursor.idx != null && choose(history[Math.max(plot.cursor.idx - 1, 0)]);
  return plot;
}

export function showChart(): void {
  const box = byId("chart");
  let plot: uPlot | undefined;
  let plottedLane: number | undefined;
  let width = 0;

  function draw(): void {
    const { chosen } = state;
    const lane = chosen === undefined ? undefined : data.lane[chosen];
    const history = histories.get(lane!);
    if (lane === plottedLane) plot?.redraw(false);
    else {
      plot?.destroy();
      byId("numbers").hidden = false;
      plot = history && createPlot(box, history);
      byId("numbers").hidden = !plot;
      plottedLane = lane;
      width = box.clientWidth;
    }
    if (history)
      byId("charted").textContent =
        `${labelAt(chosen!)} · change ${count(indexIn(history, chosen!) + 1)} of ${count(history.length)}`;
  }

  const forget = () => void (plottedLane = -1);
  onFiltered(forget);
  onChosen(draw);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => (width = -1));
  onRestyled(box, () => {
    if (width === box.clientWidth) return;
    forget();
    draw();
  });
}
