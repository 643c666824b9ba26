/** Removes a byte-order mark. Editors do not count it as a column, and `JSON.parse` rejects it. */
export const stripBom = (text: string): string => text.replace(/^\uFEFF/, "");
