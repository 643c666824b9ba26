export const find = <Found extends HTMLElement>(selector: string): Found => document.querySelector<Found>(selector)!;

/** A string among the children becomes text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = Object.assign(document.createElement(tag), className && { className });
  created.append(...children);
  return created;
}

/** Scrolls one pane, if that part of it is out of sight. `scrollIntoView` would move the page too, away from the click. */
export function reveal(pane: HTMLElement, { top, height }: { top: number; height: number }): void {
  const isInSight = top >= pane.scrollTop && top + height <= pane.scrollTop + pane.clientHeight;
  if (!isInSight) pane.scrollTop = top - pane.clientHeight / 3;
}

/** Marks one element of a pane, or none. */
export function markOnly(pane: HTMLElement, chosen: HTMLElement | undefined): void {
  pane.querySelector("[aria-current]")?.removeAttribute("aria-current");
  if (!chosen) return;
  chosen.setAttribute("aria-current", "true");
  reveal(pane, { top: chosen.offsetTop, height: chosen.offsetHeight });
}
