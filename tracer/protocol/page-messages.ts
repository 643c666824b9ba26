// What a page and the dev server agree on.

/** The name of our event on Vite's own channel. */
export const CHANNEL = "onwrite:changes";

/** Items in one message. */
export const MAX_BATCH = 500;

/** Characters in one string value. */
export const MAX_TEXT = 10_000;
