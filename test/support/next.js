import path from "node:path";
import { expect } from "vitest";
import { hostsFolder } from "./babel.js";
import { freePort } from "./browser.js";
import { node, outputOf, start } from "./process.js";
import { installed, link } from "./project.js";

const env = { NEXT_TELEMETRY_DISABLED: "1" };

/** Serves a Next.js project, opens it in `page`, and calls `look` with the response. `mode` is "dev" or "build". */
export async function visitNextApp(cwd, bundler, mode, page, look) {
  for (const name of ["react", "react-dom"]) link(path.join(hostsFolder, "node_modules", name), cwd, name);
  const next = installed("next/dist/bin/next");
  if (mode === "build") await outputOf(node([next, "build", `--${bundler}`], { cwd, env }));
  const port = await freePort();
  const command = mode === "build" ? ["start"] : ["dev", `--${bundler}`];
  const server = start([next, ...command, "--hostname", "127.0.0.1", "--port", port], { cwd, env });
  try {
    await expect.poll(() => server.output, { timeout: 100_000 }).toContain("Ready");
    return await look(await page.goto(`http://127.0.0.1:${port}`, { timeout: 200_000 }));
  } finally {
    await page.close();
    await server.stop();
  }
}
