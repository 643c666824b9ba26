// What the command prints while the program runs: the lines of processes that cannot print them, progress, and news.
import { closeSync, openSync, readSync } from "node:fs";
import { escapeControls } from "../../tracer/core/text.ts";
import { compileUnderWay } from "../../tracer/protocol/notes.ts";
import { spoolFile, type Session } from "../../tracer/protocol/session.ts";
import { writeFully } from "../../tracer/protocol/terminal.ts";

const INTERVAL_MS = 20;
const NEWS_INTERVAL_MS = 400;

/** Returns the function that copies what is new in the spool to stderr. */
function followSpool(spool: number): () => void {
  const buffer = Buffer.alloc(1 << 16);
  let position = 0;
  return () => {
    for (let length; (length = readSync(spool, buffer, 0, buffer.length, position)); position += length) {
      writeFully(2, buffer.subarray(0, length));
    }
  };
}

/** Returns the function that names the file being compiled: after a second of compiling, and then every three. */
function followProgress(session: Session): () => void {
  let [lastLook, busy, next] = [performance.now(), 0, 1];
  return () => {
    const name = compileUnderWay(session);
    const now = performance.now();
    if (name) busy += (now - lastLook) / 1000;
    lastLook = now;
    if (!name || busy < next) return;
    const ending = next > 1 ? `, ${Math.floor(busy)} s so far` : ". The next run finds it in the cache.";
    writeFully(2, `onwrite: compiling ${escapeControls(name)}${ending}\n`);
    next = Math.floor(busy) + 3;
  };
}

/** Returns the function that prints the rest and stops. */
export function startRelay(session: Session, news?: () => string): () => void {
  const spool = openSync(spoolFile(session), "a+");
  const tasks = [followSpool(spool), ...(session.isTerminal ? [followProgress(session)] : [])];
  const work = () => tasks.forEach((task) => task());
  const timer = setInterval(work, INTERVAL_MS);
  const newsTimer = news && setInterval(() => writeFully(2, news()), NEWS_INTERVAL_MS);
  return () => {
    clearInterval(newsTimer);
    clearInterval(timer);
    work();
    // Windows cannot remove a folder that holds an open file.
    closeSync(spool);
  };
}
