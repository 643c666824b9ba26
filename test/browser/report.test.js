import { cpSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { root } from "../support/babel.js";
import { keepScreenshot, useChromium } from "../support/browser.js";
import { outputOf } from "../support/process.js";
import { createProject, onwrite } from "../support/project.js";

const newPage = useChromium();

async function openReport(cwd, args, options) {
  await outputOf(onwrite(cwd, args));
  const page = await newPage({ viewport: { width: 1280, height: 720 }, ...options });
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  const url = pathToFileURL(path.join(cwd, "out.html")).href;
  onTestFinished(async () => {
    await page.close();
    expect([page.errors, requests]).toEqual([[], [url]]);
  });
  await page.goto(url);
  return page;
}

const chosen = (page) => page.textContent("#details .values");

function wrongBalance() {
  const cwd = createProject({});
  cpSync(path.join(root, "examples/wrong-balance"), cwd, { recursive: true });
  return cwd;
}

test("the wrong balance opens at its NaN, and can be explored by mouse and keyboard", async () => {
  const page = await openReport(wrongBalance(), ["run", "-w", "balance", "--stack", "--html", "out.html", "main.ts"]);
  expect([await chosen(page), await page.textContent(".here"), await page.textContent("#details li")]).toEqual([
    "100 → NaN",
    expect.stringContaining("account.balance -= FEES[method];"),
    expect.stringContaining("main.ts"),
  ]);
  expect(await page.locator(".lane .label code").allTextContents()).toEqual(["Account#1.balance", "Account#2.balance"]);
  await keepScreenshot(page, "report-small");

  await page.keyboard.press("ArrowUp");
  await page.keyboard.press("ArrowLeft");
  expect(await chosen(page)).toBe("100 → 150");
  await page.click("#next");
  expect([await chosen(page), await page.isDisabled("#next")]).toEqual(["150 → 148", true]);
  await page.click("#lines button >> text=account.ts");
  expect([await page.textContent("#count"), await chosen(page)]).toEqual(["1 of 3 changes", "100 → 150"]);
  await page.keyboard.press("Escape");
  await page.keyboard.press("/");
  await page.keyboard.type("nan");
  expect([await page.textContent("#count"), await chosen(page)]).toEqual(["1 of 3 changes", "100 → NaN"]);
});

test("a trace of the first release opens in a narrow, dark window", async () => {
  const args = ["report", path.join(root, "fixtures/traces/876368f.json"), "--output", "out.html"];
  const page = await openReport(wrongBalance(), args, { viewport: { width: 400, height: 1100 }, colorScheme: "dark" });
  expect([await chosen(page), await page.isHidden("#scale")]).toEqual(["100 → NaN", true]);
  expect(
    await page.evaluate(() => [document.documentElement.scrollWidth, getComputedStyle(document.body).colorScheme]),
  ).toEqual([400, "dark"]);
  await keepScreenshot(page, "report-narrow");
});

test("100,000 changes are all there, and only those in view are drawn", async () => {
  const cwd = createProject({
    "app.js": `class Body {
  height = 10;
  speed = 0;
  constructor(bounce) {
    this.bounce = bounce;
  }
  step(seconds) {
    this.speed += (this.height < 0 ? -this.height * this.bounce : -9.8) * seconds;
    this.height += this.speed * seconds;
  }
}
const bodies = Array.from({ length: 25 }, (_, index) => new Body(40 + index));
for (let tick = 0; tick < 2000; tick++) {
  for (const [index, body] of bodies.entries()) body.step(index === 3 && tick === 1700 ? undefined : 0.01);
}
for (let more = 0; more < 598; more++) bodies[0].height = more;`,
  });
  const page = await openReport(cwd, [
    "run",
    "-w",
    "height",
    "-w",
    "speed",
    "--summary",
    "--html",
    "out.html",
    "app.js",
  ]);
  expect([await page.textContent("#count"), await chosen(page)]).toEqual([
    "100,000 changes",
    expect.stringMatching(/→ NaN$/),
  ]);
  expect(await page.locator(".change").count()).toBeLessThan(40);
  await keepScreenshot(page, "report-large");
  await page.selectOption("#scale", "time");
  await page.selectOption("#key", { index: 1 });
  await page.locator("#changes").press("End");
  expect([await page.textContent("#count"), await chosen(page)]).toEqual(["50,299 of 100,000 changes", "596 → 597"]);
});

test("values, keys and source stay text", async () => {
  const hostile = "</script><!--<img src=x onerror=alert(1)>";
  const cwd = createProject({ "app.js": `({})[${JSON.stringify(hostile)}] = ${JSON.stringify(hostile)};` });
  const page = await openReport(cwd, ["run", "-w", "*", "--html", "out.html", "app.js"]);
  for (const part of [".name", ".values", ".here"]) expect(await page.textContent(part)).toContain(hostile);
  expect(await page.locator("img").count()).toBe(0);
});
