/** The kinds of finding in a trace, each with the heading that the terminal and the report give it. */
export const FINDINGS = new Map([
  ["argument", "A dependency changed an object of yours."],
  ["global", "A global or a built-in was changed."],
  ["test", "A test left shared state changed."],
]);
