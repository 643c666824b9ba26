// Runs the program in a worker, which is the only way to stop an endless loop.

/** One line of a run. A change has the position of its write, unless `sites` is off. */
export interface Entry {
  kind: "change" | "print" | "problem";
  text: string;
  line?: number | undefined;
  column?: number | undefined;
}

/** A worker that is not busy says several times a second that it is alive. */
export type Message = Entry | "alive";

const PATIENCE_SECONDS = 2;

/** Returns the function that ends the run. */
export function run(code: string, onEntry: (entry: Entry) => void): () => void {
  const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  let watchdog: number | undefined;
  function stop(): void {
    clearTimeout(watchdog);
    worker.onmessage = null;
    worker.terminate();
  }
  function giveUp(): void {
    stop();
    onEntry({
      kind: "problem",
      text: `Stopped after ${PATIENCE_SECONDS} seconds without a pause. Is there an endless loop?`,
    });
  }
  worker.onmessage = ({ data }: MessageEvent<Message>) => {
    if (data !== "alive") return onEntry(data);
    clearTimeout(watchdog);
    watchdog = window.setTimeout(giveUp, PATIENCE_SECONDS * 1000);
  };
  worker.onerror = () => onEntry({ kind: "problem", text: "The worker that runs the program did not load." });
  worker.postMessage(code);
  return stop;
}
