/** A stack trace is slow, and a hot loop would ask for millions. So we take this many in all, and then a few for each site. */
const MAX_STACKS = 2000;
const STACKS_PER_SITE = 20;

export class StackBudget {
  #taken = 0;
  readonly #takenBySite = new Map<string, number>();

  /** Whether a write at this site may have one. It is then counted. */
  take(site: string): boolean {
    return this.#taken++ < MAX_STACKS || this.takeForSite(site);
  }

  /** The same, for a write that is not worth more than its site's few. */
  takeForSite(site: string): boolean {
    const taken = this.#takenBySite.get(site) ?? 0;
    return taken < STACKS_PER_SITE && !!this.#takenBySite.set(site, taken + 1);
  }
}
