import { act } from "react";
import { createRoot } from "react-dom/client";
import { onTestFinished, vi } from "vitest";

/** `after(write)` gives the page's text once React has dealt with the write. */
export function mount(element, options) {
  const container = document.createElement("div");
  const root = createRoot(container, options);
  const after = (write) => (act(() => void write()), container.textContent);
  const unmount = () => after(() => root.unmount());
  after(() => root.render(element));
  onTestFinished(unmount);
  const afterAsync = async (write) => (await act(async () => void write()), container.textContent);
  return { root, container, after, afterAsync, unmount, show: (next) => after(() => root.render(next)) };
}

/** Components call `rendered(name)`. `take()` gives the names since it was last called. */
export function createRenderLog() {
  const rendered = vi.fn();
  const take = () => rendered.mock.calls.splice(0).map(([name]) => name);
  // React Compiler would move a plain call into a block, and skip it. It never skips a hook.
  return { useRenderLog: rendered, take };
}
