// Running last, on source that nobody here wrote: after each compiler, it has the sites that Babel alone finds in it.
import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { root } from "../support/babel.js";
import { compileSvelte, COMPILERS, ownSites, sitesOf, sourcesIn } from "../support/real-source.js";

const inPackage = (name, pattern) => sourcesIn(path.join(root, "node_modules", name), pattern);

/** Whether a site is that of `f.call(…)`. Whether `f` could be a mutator is a guess, which lowered code may settle. */
const isGuess = ({ text }, site) => {
  const [line, column] = site.split(":");
  return /^\w+\.(call|apply)\(/.test(text.split("\n")[line - 1].slice(column - 1));
};

describe("RxJS, and the program of the routes", () => {
  const filename = path.join(root, "fixtures/routes/writes.js");
  const program = { filename, text: readFileSync(filename, "utf8") };
  const files = inPackage("rxjs/src", /\.ts$/).map((file) => ({ ...file, own: ownSites(file) }));
  const writing = files.filter(({ own }) => own.length);

  test.for(Object.keys(COMPILERS))("RxJS has the same sites after %s, and no warning", (compiler) => {
    expect(writing.length).toBeGreaterThan(70);
    for (const file of writing) {
      const { heard, named } = sitesOf(file.filename, COMPILERS[compiler](file.text, file.filename), "js");
      const certain = (sites) => sites.filter((site) => !isGuess(file, site));
      expect([certain(heard), named], file.filename).toEqual([certain(file.own), []]);
    }
  });

  test.for(Object.keys(COMPILERS))("every kind of write is heard after %s, or named if it is to super", (compiler) => {
    const { heard, named } = sitesOf(filename, COMPILERS[compiler](program.text, "writes.ts"), "js");
    expect([...heard, ...named].sort()).toEqual(ownSites(program));
    expect(named.filter((site) => site !== "12:5")).toEqual([]);
  });
});

test.for(["svelte-sonner", "svelte-multiselect"])(
  "%s has the same sites in dev and in a build, and no warning",
  (name) => {
    let count = 0;
    for (const file of inPackage(name, /\.svelte(\.js)?$/)) {
      const [dev, build, server] = [{ dev: true }, {}, { generate: "server" }].map((options) =>
        sitesOf(file.filename, compileSvelte(file, options)),
      );
      expect(dev, file.filename).toEqual({ heard: build.heard, named: [] });
      expect(build.heard, file.filename).toEqual(expect.arrayContaining(ownSites(file)));
      expect([build.named, server.named], file.filename).toEqual([[], []]);
      count += build.heard.length;
    }
    expect(count).toBeGreaterThan(25);
  },
);
