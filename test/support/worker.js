import { once } from "node:events";
import { text } from "node:stream/consumers";
import { Worker } from "node:worker_threads";

/** Runs a program in a realm of its own, and rejects if it throws. A worker starts several times as fast as a process. */
export async function runInWorker(file) {
  const worker = new Worker(file, { stdout: true, stderr: true, execArgv: [] });
  const [stdout, stderr] = await Promise.all([text(worker.stdout), text(worker.stderr), once(worker, "exit")]);
  return { stdout, stderr };
}
