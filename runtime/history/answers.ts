// A listener may answer an undo with a write, as one that sets `updatedAt` does. If that began a step, the redo would be
// lost. But when `undo()` is called in a batch or a listener, those listeners run after it has returned, among others.
//
// So the undo's jobs are queued between two markers. When the markers run, they queue the next pair, around the jobs
// that those listeners add. That goes on until a pair has nothing between it.
import { toAudience } from "../delivery/audience.ts";
import { append } from "../delivery/queue.ts";
import { internalSubscription, shared } from "../state/shared.ts";
import type { Change } from "../state/types.ts";

/** For one history: how many pairs of markers have not ended, and how many of those have begun. */
export interface Answers {
  size: number;
  active: number;
}

/** The key is what an error about a loop shows of the marker. */
const mark = (run: () => void) => append(toAudience([internalSubscription(0, run)]), { key: "undo" } as Change);

/** Queues the first marker of a pair, while delivery is held. Returns the function that queues the second. */
export function markAnswers(answers: Answers): () => void {
  let isUsed = false;
  let closeNext: () => void;
  const first = mark(() => {
    if (!isUsed) return;
    answers.active++;
    closeNext = markAnswers(answers);
  });
  return () => {
    if (!first.next) return;
    isUsed = true;
    answers.size++;
    mark(() => {
      closeNext();
      answers.size--;
      answers.active--;
    });
  };
}

/** One job runs all effects, and it may have been queued before the markers. So any effect counts until they end. */
export const isAnswering = ({ size, active }: Answers): boolean =>
  !!(shared.held && (active || (size && shared.reader)));
