/** Runs `run` inside an effect, and passes on what it returns or throws. */
export function inEffect(effect, run) {
  let outcome;
  const end = effect(() => {
    try {
      outcome ??= { result: run() };
    } catch (error) {
      outcome = { error };
    }
  });
  end();
  if ("error" in outcome) throw outcome.error;
  return outcome.result;
}
