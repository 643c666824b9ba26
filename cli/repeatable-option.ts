import { Option } from "commander";

/** A flag that may be given several times. Its value is the list. */
export const repeatable = (flags: string, description: string) =>
  new Option(flags, description).argParser((value, earlier: string[] = []) => [...earlier, value]);
