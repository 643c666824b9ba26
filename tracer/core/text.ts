/** Makes control characters, and the marks that reorder text, visible. */
export const escapeControls = (text: string): string =>
  text.replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, (character) => {
    const named = { "\n": "\\n", "\r": "\\r", "\t": "\\t" }[character];
    return named ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });

export const shorten = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, "")}…` : text;

export const plural = (count: number, noun: string): string =>
  `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;

/** Whether a key can follow a dot. */
export const isName = (key: unknown): key is string =>
  typeof key === "string" && /^#?[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(key);

/** The parts of `"src/a.ts:3:5"`. */
export function parseSite(site: string): { file: string; line: number; column: number } | undefined {
  const [, file, line, column] = /^(.*):(\d+):(\d+)$/s.exec(site) ?? [];
  return file ? { file, line: Number(line), column: Number(column) } : undefined;
}

export const isInDependency = (site: string): boolean => site.includes("node_modules/");

/** The name of the package that holds a site or a file. */
export const packageAt = (site: string): string | undefined => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/s.exec(site)?.[1];

const TEST_FILE =
  /(^|\/)(tests?|specs?|__tests__|__mocks__|(__)?fixtures(__)?)\/|(^|[/._-])(tests?|spec|setup(Tests)?)\.\w+(:|$)/;

/** Whether a site or a file is in the project's tests or their helpers, by the usual names. */
export const isTestFile = (site: string): boolean => TEST_FILE.test(site) && !isInDependency(site);
