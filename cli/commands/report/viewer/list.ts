import { byId, count, element, siteElement, virtualRows } from "./dom.ts";
import { choose, indexIn, isNan, labelAt, onChosen, state, textAt } from "./model.ts";

export const valuesOf = (change: number): (Node | string)[] => [
  ...(textAt("from", change) ? [element("span", "from", textAt("from", change)), " → "] : []),
  element("span", isNan(change) ? "to nan" : "to", textAt("to", change)),
];

export function showList(): void {
  const box = byId("changes");
  const { reveal } = virtualRows(
    box,
    26,
    () => state.shown.length,
    (index) => {
      const change = state.shown[index]!;
      const row = element(
        "div",
        change === state.chosen ? "change chosen" : "change",
        element("small", "", count(change + 1)),
        element("code", "", labelAt(change)),
        element("code", "", ...valuesOf(change)),
        siteElement(textAt("site", change)),
      );
      Object.assign(row, { id: `change-${change}`, role: "option", ariaSelected: String(change === state.chosen) });
      row.onclick = () => choose(change);
      return row;
    },
  );
  onChosen(() => {
    reveal(indexIn(state.shown, state.chosen ?? 0));
    box.setAttribute("aria-activedescendant", `change-${state.chosen}`);
    byId("nothing").hidden = state.shown.length > 0;
  });
}
