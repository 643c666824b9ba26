import { history, list } from "./store.ts";
import type { Todo } from "./todos.ts";

/** It is outside the list, so no undo touches it. */
export const pointer = { dragged: undefined as Todo | undefined };

/** Moves a todo with the pointer. However many moves that takes, it is one step, and Escape takes them all back. */
export function drag(todo: Todo): void {
  const end = history.begin();
  const listeners = new AbortController();
  const { signal } = listeners;

  function move({ clientX, clientY }: PointerEvent): void {
    const row = document.elementFromPoint(clientX, clientY)?.closest("li");
    const other = list.todos.find(({ id }) => `${id}` === row?.dataset.id);
    if (other) list.move(todo, other);
  }
  function finish(how: () => void): void {
    listeners.abort();
    pointer.dragged = undefined;
    how();
  }

  pointer.dragged = todo;
  addEventListener("pointermove", move, { signal });
  addEventListener("pointerup", () => finish(end), { signal });
  addEventListener("pointercancel", () => finish(end.cancel), { signal });
  addEventListener("keydown", ({ key }) => key === "Escape" && finish(end.cancel), { signal });
}
