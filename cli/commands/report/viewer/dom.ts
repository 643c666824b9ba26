export const byId = <Found extends HTMLElement>(id: string): Found => document.getElementById(id) as Found;

/** Strings among the children become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** A site that does not fit loses its start, and keeps its file and line. The inner element keeps its reading order. */
export const siteElement = (site: string): HTMLElement =>
  Object.assign(element("code", "site", element("bdi", "", site)), { title: site });

export const colour = (name: string): string => getComputedStyle(document.body).getPropertyValue(`--${name}`);

export const count = (number: number): string => number.toLocaleString("en-US");

/** Calls `redraw` when the box changes size, or the page its colours. */
export function onRestyled(box: HTMLElement, redraw: () => void): void {
  new ResizeObserver(redraw).observe(box);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
}

/** A scrolling box of equal rows, of which only those in view exist. */
export function virtualRows(
  box: HTMLElement,
  height: number,
  getCount: () => number,
  makeRow: (index: number) => HTMLElement,
) {
  const content = box.appendChild(element("div", "rows"));
  function draw(): void {
    content.style.height = `${getCount() * height}px`;
    const first = Math.max(Math.floor(box.scrollTop / height) - 3, 0);
    const end = Math.min(first + Math.ceil(box.clientHeight / height) + 6, getCount());
    const rows = Array.from({ length: Math.max(end - first, 0) }, (_, offset) => makeRow(first + offset));
    rows.forEach((row, offset) =>
      Object.assign(row.style, { top: `${(first + offset) * height}px`, height: `${height}px` }),
    );
    content.replaceChildren(...rows);
  }
  /** Draws, with this row in view. */
  function reveal(index: number): void {
    content.style.height = `${getCount() * height}px`;
    const top = index * height;
    const isFar = Math.abs(top - box.scrollTop) > box.clientHeight + height;
    box.scrollTop = isFar
      ? top - box.clientHeight / 2
      : Math.min(Math.max(box.scrollTop, top + height - box.clientHeight), top);
    draw();
  }
  box.addEventListener("scroll", draw);
  onRestyled(box, draw);
  return { draw, reveal };
}
