// Follows the tests and hooks of a run, and reports the shared state that a test leaves changed for the next one.
import { record } from "../../../runtime/delivery/publish.ts";
import { audiencesChanged } from "../../../runtime/state/shared.ts";
import type { Change } from "../../../runtime/state/types.ts";
import { hasEntries, is, isObject } from "../../../runtime/state/values.ts";
import { walkData } from "../origins.ts";
import type { Reporter } from "../reporter.ts";
import { isInDependency, isTestFile, parseSite } from "../text.ts";
import type { Details, StackFrame } from "../types.ts";
import { keyOf, PendingChanges } from "./pending-changes.ts";
import { reportFindings, suspect, type Suspect } from "./suspects.ts";

/** What is running. A concurrent test may start while another one is half done. */
export type Phase = "test" | "concurrent test" | "hook";

/** All entries of a map or a set count as one key, since a hook that clears it resets them all. */
const resetKeyOf = (change: Change) => hasEntries(change.target as object) || keyOf(change);

export class TestState {
  /** Absent until the first test or hook starts. */
  phase: Phase | undefined;
  /** That of the realm in which the tests run. */
  process: NodeJS.Process | undefined;
  readonly #reporter: Reporter;
  readonly #pending = new PendingChanges<Suspect>();
  /** What the test before the running one left. */
  #leftBefore: [Change, Suspect][] = [];
  /** The keys that a hook, such as `beforeEach`, has written. */
  readonly #setByHooks = new WeakMap<object, Set<unknown>>();
  /** For each module that loaded outside a test, an object that holds a copy of its variables. */
  readonly #modules = new Map<string, Record<string, unknown>>();
  /** The test that started last. `env` is `process.env` as it found it. */
  #test: { name: string | undefined; site: string; env: NodeJS.ProcessEnv | undefined } | undefined;

  constructor(reporter: Reporter) {
    this.#reporter = reporter;
  }

  get isInTest(): boolean {
    return !!this.phase && this.phase !== "hook";
  }

  /** A runner that we have no hook into gives no name. The title in the test's code then serves. */
  get testName(): string | undefined {
    return this.#reporter.environment.testName() ?? (this.phase === "test" ? this.#test?.name : undefined);
  }

  isHolding(change: Change): boolean {
    return this.#pending.has(change);
  }

  /** Holds the running test's change until the next test starts. */
  hold(change: Change, finding: Details["finding"] = "test", frames?: StackFrame[]): void {
    if (this.#pending.has(change)) return;
    frames ??= isInDependency(change.site!) ? this.#reporter.environment.frames() : undefined;
    this.#pending.add(change, suspect(change, { finding, test: this.testName }, frames));
  }

  /**
   * A hook such as `afterEach` cleans up. So we forget the pending change of the key that it writes, and those inside
   * the object that it replaces.
   */
  onHookWrite(change: Change): void {
    const target = change.target as object;
    if (this.#pending.has(change)) this.#forgiveEarlier(change);
    this.#pending.forgetKey(change);
    if (isObject(change.oldValue)) walkData(change.oldValue, "", (object) => this.#pending.forgetObject(object));
    this.#setByHooks.set(target, (this.#setByHooks.get(target) ?? new Set()).add(resetKeyOf(change)));
  }

  /** A module that loads during a test is that test's own, as after `jest.resetModules()`. */
  onVariableDeclared(site: string): void {
    const { file } = parseSite(site)!;
    if (this.phase) this.#modules.delete(file);
    else if (!this.#modules.has(file)) this.#modules.set(file, Object.create(null) as Record<string, unknown>);
  }

  onVariableAssigned(name: string, site: string, oldValue: unknown, value: unknown): void {
    const variables = this.#modules.get(parseSite(site)!.file);
    if (!variables) return;
    variables[name] = value;
    const change = record("update", variables, name, value, oldValue, site);
    if (this.phase === "hook") this.onHookWrite(change);
    else if (this.phase && !is(oldValue, value) && !this.#pending.has(change))
      this.#pending.add(change, { details: { finding: "test", test: this.testName }, frames: [], isVariable: true });
  }

  /** A test runner's own helpers, such as `vi.stubEnv`, are not traced. So `process.env` is compared too. */
  #compareEnvironment(): void {
    const [test, after] = [this.#test, this.process?.env];
    const before = test?.env;
    if (!before || !after) return;
    for (const key of new Set([...Object.keys(before), ...Object.keys(after)])) {
      const type = key in after ? (key in before ? "update" : "add") : "delete";
      const change = record(type, after, key, after[key], before[key], test.site);
      if (before[key] !== after[key] && !this.#pending.has(change))
        this.#pending.add(change, { frames: [], details: { finding: "test", test: test.name, compared: "during" } });
    }
    test.env = undefined;
  }

  /**
   * Tests often each set the value that they need, with one clean-up after them all. So what a test has left is no
   * finding if the next test's own code replaces it.
   */
  #forgiveEarlier({ type, target, key, site }: Change): void {
    if (type === "splice" || !isTestFile(site!)) return;
    this.#leftBefore = this.#leftBefore.filter(([earlier]) => earlier.target !== target || earlier.key !== key);
  }

  /** Takes what the test that has ended left, and reports what the one before it did. */
  #endTest(): void {
    const left = this.#pending.take();
    for (const [change] of left) this.#forgiveEarlier(change);
    reportFindings(this.#reporter, this.#leftBefore);
    this.#leftBefore = left;
  }

  enterPhase(next: Phase, site: string, title?: string): void {
    this.#compareEnvironment();
    if (next === "test") {
      this.#endTest();
      const name = this.#reporter.environment.testName() ?? title;
      this.#test = { name, site, env: this.process && { ...this.process.env } };
    }
    this.phase = next;
    audiencesChanged();
  }

  /**
   * Reports what the last test left, unless it would be reset before any further test: by a hook that writes that key,
   * or by a helper of the runner such as Vitest's `unstubEnvs`.
   */
  finish(): void {
    const wouldStay = ([change, { details }]: [Change, Suspect]) =>
      !details.compared && !this.#setByHooks.get(change.target as object)?.has(resetKeyOf(change));
    this.#endTest();
    reportFindings(this.#reporter, this.#leftBefore.splice(0).filter(wouldStay));
    this.phase = this.#test = undefined;
  }
}
