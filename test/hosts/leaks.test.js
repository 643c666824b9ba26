// State that leaked, in the releases that people reported it of. Each is asked by the name of the value that was wrong.
import path from "node:path";
import { describe, test } from "vitest";
import { hostsFolder } from "../support/babel.js";
import { runTraced } from "../support/hosts.js";
import { createProject, installed, link } from "../support/project.js";

/** The line that ends in `// leaks` has to be in the first block of the answer. */
const LEAKS = {
  // https://github.com/serby/schemata/issues/32
  "schemata 2.4.0 hands out one default array": {
    packages: ["schemata"],
    name: "guest.roles",
    app: `const users = require("schemata")({ roles: { type: Array, defaultValue: [] } });
users.makeDefault().roles.push("admin"); // leaks
const guest = users.makeDefault();`,
  },
  // https://github.com/rosiejs/rosie/issues/83
  "rosie 2.0.1 gives each test the same list": {
    packages: ["rosie"],
    name: "fresh.lines",
    isTest: true,
    app: `const { Factory } = require("rosie");
const orders = Factory.define("order").attrs({ lines: Factory.define("line").attrs({ qty: 1 }).buildList(2) });
it("edits", () => { orders.build().lines[1].qty = 5; }); // leaks
it("starts again", () => { const fresh = orders.build(); });`,
  },
  // https://github.com/thoughtbot/fishery/issues/81
  "fishery 2.1.0 merges into a shared object": {
    packages: ["fishery"],
    name: "orders[0].owner.name",
    app: `const owner = { name: "nobody" };
const factory = require("fishery").Factory.define(() => ({ owner }));
const orders = [
  factory.build({ owner: { name: "Ada" } }),
  factory.build({ owner: { name: "Grace" } }), // leaks
];`,
  },
  // https://github.com/sylvainpolletvillard/ObjectModel/issues/130
  "objectmodel 4.0.5 shares a default behind a Proxy": {
    packages: ["objectmodel"],
    name: "empty.items",
    app: `const { ObjectModel, ArrayModel } = require("objectmodel");
const Cart = ObjectModel({ items: [ArrayModel(String)] }).defaultTo({ items: [] });
const full = new Cart({}), empty = new Cart({});
full.items.push("tea"); // leaks
console.log(empty.items.length);`,
  },
  // https://github.com/expressjs/express-paginate/pull/13
  "express-paginate 0.0.8 gives every route the last limit": {
    packages: ["express-paginate"],
    name: "req.query.limit",
    app: `const paginate = require("express-paginate");
const app = require("express")();
app.get("/users", paginate.middleware(10, 50), (req, res) => res.json(req.query.limit));
app.get("/logs", paginate.middleware(200, 500), (req, res) => res.json(req.query.limit)); // leaks
// Express 5 parses the query again at each read, and this package is from before that.
app.request.__defineGetter__("query", function () { return (this.parsed ??= require("node:querystring").parse("")); });
const server = app.listen(0, "127.0.0.1", () =>
  require("node:http").get({ host: "127.0.0.1", port: server.address().port, path: "/users", agent: false }, (response) => {
    response.resume();
    server.close();
  }),
);`,
  },
};

describe.concurrent("a real leak", () => {
  test.for(Object.keys(LEAKS))("%s", async (title, { expect }) => {
    const { packages, name, app, isTest } = LEAKS[title];
    const cwd = createProject({ "app.cjs": app });
    for (const each of packages) link(path.join(hostsFolder, "node_modules", each), cwd, each);
    const args = isTest ? [installed("mocha/bin/mocha.js"), "app.cjs"] : ["app.cjs"];
    const { code, stderr } = await runTraced(20, cwd, ["why", name], args);
    const line = app.split("\n").findIndex((text) => text.endsWith("// leaks")) + 1;
    const [, firstBlock] = stderr.slice(stderr.lastIndexOf(`${name} was changed`)).split("\n\n");
    expect([code, firstBlock]).toEqual([0, expect.stringMatching(`(by|from) +app.cjs:${line}:`)]);
  });
});
