// `npm test` has to be quick, so it tries a part of each long list of cases. `npm run test:long` tries them all.

export const isLong = !!process.env.ONWRITE_TEST_LONG;

/** How many cases a seeded test tries. */
export const runs = (all, quick = Math.ceil(all / 10)) => (isLong ? all : quick);

/** One in `step` of these pairings; `turn` says which. The Babel 8 suite has no long run, so it takes them all too. */
export const sample = (pairings, step, turn = 0) =>
  pairings.filter((_, index) => isLong || process.env.BABEL_FOLDER || (index + turn) % step === 0);
