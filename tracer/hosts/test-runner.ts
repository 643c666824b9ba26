import type { Tracer } from "../core/tracer.ts";
import type { LoaderSettings } from "./loader.ts";

/** What the tracer knows of one test runner in one thread. */
export interface TestRunner {
  /** Sees the exports of each `require`, and may return others in their place. */
  onRequire?(request: string, parentFile: string, exported: unknown): unknown;
  /**
   * The full name of the test that is running, if it is this runner's. Where several run at once, no name is better
   * than a wrong one.
   */
  testName(): string | undefined;
}

export interface RunnerContext {
  settings: LoaderSettings;
  tracer: Tracer;
}
