export interface Options {
  /** Names to observe; `*` is a wildcard. Only a pattern that starts with `#` matches a private name. Default `["*"]`. */
  properties?: readonly string[] | undefined;
  /** Also instrument writes whose key is unknown at compile time: `o[k] = v`, collection methods, `Object.assign`. Default `true`. */
  dynamic?: boolean | undefined;
  /** `false` leaves every path and position out of the output. Default `true`. */
  sites?: boolean | undefined;
  /** Also instrument reads, for `computed` and `effect`. `properties` then defaults to `["*", "#*"]`. Default `false`. */
  reads?: boolean | undefined;
  /**
   * React's function components render again when what they read changes. With `"annotation"`, only those under the
   * directive `"use onwrite"` do. It turns `reads` on. Default `false`.
   */
  components?: boolean | "annotation" | undefined;
}

export interface Settings {
  properties: readonly string[];
  dynamic: boolean;
  sites: boolean;
  reads: boolean;
  components: boolean | "annotation";
  /** Whether `properties` covers a name. Private names come with their `#`. */
  matches(name: string): boolean;
}

const NAMES = ["properties", "dynamic", "sites", "reads", "components"];

const show = (value: unknown) =>
  typeof value === "function" || typeof value === "bigint"
    ? `a ${typeof value}`
    : (JSON.stringify(value) ?? String(value));

function reject(message: string): never {
  throw new TypeError(`onwrite: ${message}`);
}

function readFlag(name: string, value: unknown): boolean {
  return typeof value === "boolean" ? value : reject(`the option "${name}" must be true or false, not ${show(value)}.`);
}

function readProperties(value: unknown): string[] {
  if (!Array.isArray(value)) {
    const example = typeof value === "string" ? JSON.stringify([value]) : '["balance", "user*"]';
    reject(`the option "properties" must be an array of names, not ${show(value)}. Write ${example}.`);
  }
  for (const pattern of value as unknown[]) {
    if (typeof pattern !== "string" || !pattern) {
      reject(
        `each entry of the option "properties" must be a name such as "balance" or "user*", not ${show(pattern)}.`,
      );
    }
  }
  return value as string[];
}

export function createMatcher(patterns: readonly string[]): (name: string) => boolean {
  const toRegExp = (isPrivate: boolean) => {
    const sources = patterns
      .filter((pattern) => pattern.startsWith("#") === isPrivate)
      .map((pattern) => pattern.replace(/[\\^$.|?+()[\]{}]/g, "\\$&").replace(/\*+/g, ".*"));
    return new RegExp(sources.length ? `^(?:${sources.join("|")})$` : "(?!)", "s");
  };
  const privateNames = toRegExp(true);
  const publicNames = toRegExp(false);
  return (name) => (name.startsWith("#") ? privateNames : publicNames).test(name);
}

/** Checks the options and fills in the defaults. `otherNames` are options that the caller handles itself. */
export function readOptions(options: Options, otherNames: string[] = []): Settings {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    reject(`the options must be an object such as { "properties": ["balance"] }, not ${show(options)}.`);
  }
  const known = [...NAMES, ...otherNames];
  for (const name of Object.keys(options)) {
    if (known.includes(name)) continue;
    const near = known.find((candidate) => candidate.slice(0, 3) === name.slice(0, 3).toLowerCase());
    reject(`unknown option "${name}". ${near ? `Did you mean "${near}"? ` : ""}The options are ${known.join(", ")}.`);
  }
  const { dynamic = true, sites = true, components = false } = options;
  if (typeof components !== "boolean" && components !== "annotation")
    reject(`the option "components" must be true or false, or "annotation", not ${show(components)}.`);
  const { reads = !!components } = options;
  if (components && reads === false) reject('the option "components" needs "reads". Remove "reads": false.');
  // A computed value that could not see private fields would go stale.
  const { properties: patterns = reads ? ["*", "#*"] : ["*"] } = options;
  const properties = readProperties(patterns);
  return {
    properties,
    dynamic: readFlag("dynamic", dynamic),
    sites: readFlag("sites", sites),
    reads: readFlag("reads", reads),
    components,
    matches: createMatcher(properties),
  };
}
