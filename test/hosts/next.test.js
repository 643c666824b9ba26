// The docs' Next.js snippet, with both of its bundlers, in a real browser.
import { readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/babel.js";
import { useChromium } from "../support/browser.js";
import { visitNextApp } from "../support/next.js";
import { createProject } from "../support/project.js";

const newPage = useChromium();
const SNIPPET = readFileSync(path.join(root, "docs/frameworks.md"), "utf8")
  .split("// next.config.js\n")[1]
  .split("```")[0];

const APP = {
  "app/layout.js": "export default function Layout({ children }) { return <html><body>{children}</body></html>; }",
  "app/count.ts": `import { observe } from "babel-plugin-onwrite/runtime";
interface Gone {}
export function count(change: (o: { x: number }) => void): string[] {
  const o = { x: 0 };
  const sites: string[] = [];
  observe(o, ({ site }) => sites.push(site!));
  o.x++;
  change(o);
  return [String(o.x), sites.join()];
}`,
  "app/button.jsx": `"use client";
import { useState } from "react";
import { count } from "./count";
export function Button() {
  const [[value, sites], show] = useState([]);
  return <button id="client" title={sites} onClick={() => show(count((o) => (o.x += 2)))}>{value ?? "-"}</button>;
}`,
  "app/page.jsx": `import { Button } from "./button";
import { count } from "./count";
export default function Page() {
  const [value, sites] = count((o) => (o.x += 1));
  return <><p id="server" title={sites}>{value}</p><Button /></>;
}`,
  "tsconfig.json": "{}",
};

async function visit(bundler, mode, hasOnwrite) {
  const cwd = createProject({
    ...APP,
    "snippet.js": hasOnwrite ? SNIPPET : "export default {};",
    // The tools are linked from the repository, and Turbopack follows no link out of its root.
    "next.config.js": `import config from "./snippet.js";
      export default { ...config, typescript: { ignoreBuildErrors: true }, turbopack: { ...config.turbopack, root: "/" } };`,
  });
  const page = await newPage();
  return visitNextApp(cwd, bundler, mode, page, async () => {
    // A click before hydration does nothing.
    await expect
      .poll(() => page.click("#client").then(() => page.textContent("#client")), { timeout: 100_000 })
      .not.toBe("-");
    const each = (read) => Promise.all(["#server", "#client"].map(read));
    return {
      texts: await each((id) => page.textContent(id)),
      sites: await each((id) => page.getAttribute(id, "title")),
      errors: page.errors,
    };
  });
}

test.for([
  ["turbopack", "dev"],
  ["turbopack", "build"],
  ["webpack", "dev"],
  ["webpack", "build"],
])("Next.js with %s, %s", async ([bundler, mode]) => {
  const [plain, ours] = await Promise.all([visit(bundler, mode, false), visit(bundler, mode, true)]);
  expect(plain).toEqual({ texts: ["2", "3"], sites: ["", ""], errors: [] });
  expect(ours).toEqual({
    ...plain,
    sites: ["app/count.ts:7:3,app/page.jsx:4:40", "app/count.ts:7:3,app/button.jsx:6:78"],
  });
});
