/** Runs `run` inside an effect, and passes on what it returns or throws. `isLeft` is for a realm that is thrown away. */
export function inEffect(effect, run, isLeft = false) {
  let outcome;
  const end = effect(() => {
    try {
      outcome ??= { result: run() };
    } catch (error) {
      outcome = { error };
    }
  });
  if (!isLeft) end();
  if ("error" in outcome) throw outcome.error;
  return outcome.result;
}
