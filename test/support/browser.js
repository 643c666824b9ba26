import { createServer } from "node:net";
import path from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll } from "vitest";
import { chromiumPath } from "./chromium.js";

export const POLL = { timeout: 30_000 };

/** Starts Chromium for a file's tests. Returns the function that opens a page, whose `errors` lists what it threw. */
export function useChromium() {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: chromiumPath(), args: ["--disable-quic"] });
  }, 60_000);
  afterAll(() => browser?.close());
  return async (options) => {
    const page = await browser.newPage({ viewport: { width: 880, height: 660 }, ...options });
    const errors = [];
    page.on("pageerror", (error) => errors.push(error.message));
    return Object.assign(page, { errors });
  };
}

export const freePort = () =>
  new Promise((resolve) => {
    const server = createServer().listen(0, "127.0.0.1", () => {
      const { port } = server.address();
      server.close(() => resolve(port));
    });
  });

/** With `SCREENSHOTS=<folder>`, saves the page there, to be looked at. */
export const keepScreenshot = (page, name) =>
  process.env.SCREENSHOTS && page.screenshot({ path: path.join(process.env.SCREENSHOTS, `${name}.png`) });
