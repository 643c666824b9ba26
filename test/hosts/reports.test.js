// Bugs that people have reported, in the releases that had them. Each is asked with only what its reporter knew.
import path from "node:path";
import { describe, test } from "vitest";
import { hostsFolder } from "../support/babel.js";
import { compareTraced } from "../support/hosts.js";
import { createProject, link } from "../support/project.js";

/** `writer` is the code of the writing line, and `line` is the user's. `first` is how the answer of `why` starts. */
const REPORTS = {
  "mathjs 1.4.0 reorders scores": {
    packages: ["mathjs"],
    app: 'const { median } = require("mathjs");\nconst scores = [3, 2, 1];\nmedian(scores);\nconsole.log(scores);',
    name: "scores",
    first: "[3, 2, 1] → [1, 2, 3]    made at app.cjs:2:16",
    writer: "flat.sort(math.compare);",
    line: 3,
    finding: "argument",
  },
  "looks-same 7.2.2 adds a tolerance": {
    packages: ["looks-same", "pngjs"],
    app: `const { PNG } = require("pngjs");
const image = PNG.sync.write(new PNG({ width: 1, height: 1 }));
const settings = { ignoreCaret: true };
require("looks-same")(image, image, settings, () => console.log(settings));`,
    name: "settings",
    first: "settings.tolerance  (absent) → 2.3",
    writer: "opts.tolerance = getToleranceFromOpts(opts);",
    line: 4,
    finding: "argument",
  },
  "compromise-dates 3.5.0 replaces a string": {
    packages: ["compromise", "compromise-dates"],
    app: `const nlp = require("compromise");
nlp.plugin(require("compromise-dates"));
const context = { today: "2024-05-01", timezone: "UTC" };
nlp("see you tomorrow").dates(context).get();
console.log(typeof context.today);`,
    name: "context.today",
    first: '"2024-05-01" → SpaceTime',
    writer: "context.today = spacetime(",
    line: 4,
    finding: "argument",
  },
  "moment 2.21.0 moves a date by a computed method": {
    packages: ["moment"],
    app: `const booking = { start: require("moment").utc("2018-03-01") };
const end = booking.start.add(2, "days");
console.log(booking.start.format());`,
    name: "booking.start",
    first: "booking.start._d.time  2018-03-01T00:00:00.000Z → 2018-03-03T00:00:00.000Z",
    writer: "mom._d['set' + ",
    line: 2,
  },
  "colors 1.0.2 patches String.prototype": {
    packages: ["colors"],
    app: 'require("colors");\nconsole.log("red" in String.prototype);',
    name: "String.prototype",
    first: "String.prototype.",
    writer: "String.prototype.__defineGetter__(color, func);",
    line: 1,
    finding: "global",
  },
  "less 1.2.1 leaks globals": {
    packages: ["less1"],
    app: 'require("less1").render("@media print { .a { top: 0 } }", (error, css) => console.log(css));',
    name: "globalThis.*",
    first: "globalThis.",
    writer: "if (rules = $(this.block)) {",
    line: 1,
    finding: "global",
  },
  // https://github.com/leizongmin/js-xss/issues/66
  "xss 0.3.2 fills in its options": {
    packages: ["xss"],
    app: 'const opts = {};\nrequire("xss")("test", opts);\nconsole.log(Object.keys(opts));',
    name: "opts",
    first: "opts.whiteList  (absent) → ",
    writer: "options.whiteList = ",
    line: 2,
    finding: "argument",
  },
  // https://github.com/isaacs/rimraf/issues/132
  "rimraf 2.5.4 fills in its options": {
    packages: ["rimraf2"],
    app: 'const opts = {};\nrequire("rimraf2").sync("nothing", opts);\nconsole.log(Object.keys(opts));',
    name: "opts",
    first: "opts.unlink  (absent) → ",
    writer: "options[m] = options[m] || fs[m]",
    line: 2,
    finding: "argument",
  },
  // https://github.com/d4rkr00t/percentile/issues/98
  "percentile 1.2.1 sorts in place": {
    packages: ["percentile"],
    app: 'const times = [30, 10, 20];\nrequire("percentile")(50, times);\nconsole.log(times);',
    name: "times",
    first: "[30, 10, 20] → [10, 20, 30]",
    writer: "list.sort(",
    line: 2,
    finding: "argument",
  },
  // https://github.com/silas/node-consul/pull/42
  "consul 0.25.0 changes a shared config": {
    packages: ["consul"],
    app: 'const config = require("./config.cjs");\nrequire("consul")(config.consul);\nconsole.log(Object.keys(config.consul));',
    files: { "config.cjs": 'module.exports = { consul: { host: "127.0.0.1" } };' },
    name: "config.consul",
    first: "config.consul.baseUrl  ",
    writer: "opts.baseUrl = ",
    line: 2,
    finding: "argument",
  },
};

describe.concurrent("a real report", () => {
  test.for(Object.keys(REPORTS))("%s", async (title, { expect }) => {
    const { packages, app, files, name, first, writer, line, finding } = REPORTS[title];
    const cwd = createProject({ "app.cjs": app, ...files });
    for (const each of packages) link(path.join(hostsFolder, "node_modules", each), cwd, each);
    const ask = (...flags) => compareTraced(20, cwd, ["app.cjs"], { flags });

    const { stderr } = await ask("why", name);
    const [heading, block] = stderr.trim().split("\n\n");
    expect(heading).toContain(`${name} was changed in `);
    expect(block.trim().slice(0, first.length)).toBe(first);
    // The code is cut to fit beside its site, whose length depends on where this repository is.
    expect(block).toContain(writer.slice(0, 28));
    expect(block).toContain(`from  app.cjs:${line}:`);

    const audit = await ask("audit");
    expect([...new Set(audit.changes.map((change) => change.finding))]).toEqual(finding ? [finding] : []);
    expect(audit.stderr).toContain(finding ? writer.slice(0, 28) : "onwrite: no findings.");
    expect(audit.stderr).toContain(finding ? "onwrite: 1 finding." : "");
  });
});
