import { availableParallelism } from "node:os";
import { parentPort, Worker, workerData } from "node:worker_threads";

/** Runs the module at `url` in a worker on each core, and passes each task's results to `onResult`. */
export function inWorkers(url, tasks, onResult) {
  const next = new Int32Array(new SharedArrayBuffer(4));
  const start = () =>
    new Promise((resolve, reject) => {
      const options = { workerData: { tasks, next }, execArgv: ["--experimental-vm-modules", "--no-warnings"] };
      new Worker(new URL(url), options).on("message", onResult).on("error", reject).on("exit", resolve);
    });
  return Promise.all(Array.from({ length: availableParallelism() }, start));
}

/** In a worker: takes tasks until none is left. */
export async function work(perform) {
  const { tasks, next } = workerData;
  for (let index; (index = Atomics.add(next, 0, 1)) < tasks.length;)
    parentPort.postMessage(await perform(tasks[index]));
}
