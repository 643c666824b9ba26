// A lane for each object and key, with a tick for each change.
import { byId, colour, count, element, virtualRows } from "./dom.ts";
import { byLane, choose, data, isNan, onChosen, onFiltered, state, xOf } from "./model.ts";

const HEIGHT = 24;
const MARGIN = 6;

export function showTimeline(): void {
  const box = byId("lanes");
  let lanes: [lane: number, changes: number[]][] = [];

  const trackWidth = () => byId("axis").clientWidth;
  function scaleFor(width: number): (change: number) => number {
    const [start, end] = [xOf(state.shown[0]!), xOf(state.shown.at(-1)!)];
    return (change) => MARGIN + (end > start ? (xOf(change) - start) / (end - start) : 0.5) * (width - 2 * MARGIN);
  }

  function drawTrack(changes: number[], isChosenLane: boolean): HTMLCanvasElement {
    const width = trackWidth();
    const canvas = Object.assign(element("canvas", ""), {
      width: width * devicePixelRatio,
      height: HEIGHT * devicePixelRatio,
    });
    const pen = canvas.getContext("2d")!;
    const pixelOf = scaleFor(width);
    pen.scale(devicePixelRatio, devicePixelRatio);
    const ticks = (list: number[], name: string) => {
      const thickness = state.shown.length > 500 ? 1 : 4;
      pen.fillStyle = colour(name);
      for (const x of new Set(list.map((change) => Math.round(pixelOf(change)))))
        pen.fillRect(x - (thickness >> 1), 6, thickness, HEIGHT - 12);
    };
    ticks(changes, "accent");
    ticks(changes.filter(isNan), "bad");
    pen.strokeStyle = colour("text");
    if (isChosenLane) pen.strokeRect(Math.round(pixelOf(state.chosen!)) - 4.5, 2.5, 9, HEIGHT - 5);
    canvas.onclick = ({ offsetX }) => {
      const gap = (change: number) => Math.abs(pixelOf(change) - offsetX);
      choose(changes.reduce((best, change) => (gap(change) < gap(best) ? change : best)));
    };
    return canvas;
  }

  const chosenLane = () => data.lane[state.chosen!];
  const { reveal } = virtualRows(
    box,
    HEIGHT,
    () => lanes.length,
    (index) => {
      const [lane, changes] = lanes[index]!;
      const label = element(
        "span",
        "label",
        element("code", "", data.lanes[lane]!),
        element("small", "", count(changes.length)),
      );
      label.title = data.lanes[lane]!;
      label.onclick = () => choose(changes[0]);
      return element(
        "div",
        lane === chosenLane() ? "lane chosen" : "lane",
        label,
        drawTrack(changes, lane === chosenLane()),
      );
    },
  );

  onFiltered(() => {
    lanes = [...byLane(state.shown)];
    const ends = state.shown.length ? [state.shown[0]!, state.shown.at(-1)!].map(xOf) : [];
    byId("axis").replaceChildren(
      ...ends.map((x) => element("span", "", state.isByTime ? `${count(x)} ms` : `change ${count(x)}`)),
    );
  });
  onChosen(() => reveal(lanes.findIndex(([lane]) => lane === chosenLane())));
}
