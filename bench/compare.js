import { spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { text } from "node:stream/consumers";
import { root } from "./tools.js";

export const ROUNDS = Number(process.env.ROUNDS ?? 3);

/** Starts one measurement. `turn()` lets it run until it next waits, and says whether it has more to do. */
async function start(call) {
  const args = ["--expose-gc", path.join(import.meta.dirname, "measure.js"), JSON.stringify(call)];
  const env = { NODE_ENV: "production", TAKES_TURNS: "1" };
  const child = spawn(process.execPath, args, { cwd: root, env, stdio: ["pipe", "pipe", "inherit", "pipe"] });
  const result = Promise.all([text(child.stdout), once(child, "exit")]).then(([output, [code]]) => {
    if (code !== 0) throw new Error(`The measurement ${JSON.stringify(call)} failed.`);
    return JSON.parse(output);
  });
  const pause = () => Promise.race([once(child.stdio[3], "data").then(() => true), result.then(() => false)]);
  let isWaiting = await pause();
  return { result, turn: async () => (isWaiting &&= (child.stdin.write("."), await pause())) };
}

/**
 * Measures each variant in a process of its own. The processes take short turns, one at a time, so that a slow spell
 * of the machine hits all alike. Each round starts new processes; a variant's result is its best.
 */
export async function compare(variants, call, rounds = ROUNDS) {
  const time = (result) => result.milliseconds ?? result;
  const best = {};
  for (let round = 0; round < rounds; round++) {
    const running = [];
    for (const variant of variants) running.push({ variant, ...(await start(call(variant))) });
    for (let isBusy = true; isBusy;) {
      isBusy = false;
      for (const { turn } of running) isBusy = (await turn()) || isBusy;
    }
    for (const { variant, result } of running) {
      const value = await result;
      if (value !== null && !(variant in best && time(best[variant]) <= time(value))) best[variant] = value;
    }
  }
  return best;
}
