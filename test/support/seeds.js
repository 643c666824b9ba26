/** How many cases a seeded test tries: all of them under `npm run test:long`, and otherwise the first tenth. */
export const runs = (count) => (process.env.ONWRITE_TEST_LONG ? count : Math.ceil(count / 10));
