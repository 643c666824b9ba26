// The option `components` on the routes that the browser suite and Next.js do not take.
import path from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/babel.js";
import { node, outputOf } from "../support/process.js";
import { createProject, link, onwrite } from "../support/project.js";

const BODY = `const Total = ({ cart }) => React.createElement("b", null, cart.prices.join("+"));
globalThis.window = globalThis;
const container = new JSDOM().window.document.createElement("p");
const cart = { prices: [1] };
ReactDOM.flushSync(() => client.createRoot(container).render(React.createElement(Total, { cart })));
ReactDOM.flushSync(() => cart.prices.push(2));
console.log(container.textContent);
process.exit();`;

const IMPORTS = { React: "react", ReactDOM: "react-dom", client: "react-dom/client", "{ JSDOM }": "jsdom" };
const program = (load) => [...Object.entries(IMPORTS).map(load), BODY].join("\n");

function createApp(files) {
  const cwd = createProject({
    "main.js": program(([name, source]) => `import ${name} from "${source}";`),
    "main.cjs": program(([name, source]) => `const ${name} = require("${source}");`),
    ...files,
  });
  link(path.join(root, "node_modules/jsdom"), cwd, "jsdom");
  return cwd;
}

const env = { ONWRITE_OPTIONS: '{ "components": true }' };

test.concurrent.for(["main.js", "main.cjs"])("/register: %s", async (file, { expect }) => {
  const running = node(["--import", "babel-plugin-onwrite/register", file], { cwd: createApp(), env });
  expect(await outputOf(running)).toBe("1+2\n");
});

const BUILDS = {
  esbuild: `await (await import("esbuild")).build({
    entryPoints: ["main.js"], outfile: "out.js", bundle: true, format: "esm", external, plugins });`,
  rolldown: `await (await import("rolldown")).build({ input: "main.js", output: { file: "out.js" }, external, plugins });`,
  webpack: `(await import("webpack")).default({
    mode: "development", target: "node", entry: "./main.js", plugins, externals: external, externalsType: "module",
    experiments: { outputModule: true }, output: { path: process.cwd(), filename: "out.js", module: true } }, () => {});`,
};

test.concurrent.for(Object.keys(BUILDS))("%s", async (tool, { expect }) => {
  const cwd = createApp({
    "build.js": `import onwrite from "babel-plugin-onwrite/${tool}";
      const plugins = [onwrite({ components: true })], external = ${JSON.stringify(Object.values(IMPORTS))};
      ${BUILDS[tool]}`,
  });
  await outputOf(node(["build.js"], { cwd }));
  expect(await outputOf(node(["out.js"], { cwd }))).toBe("1+2\n");
});

test("onwrite explain says which functions count", async () => {
  const cwd = createProject({
    "a.jsx": "const A = () => <p />;\nclass B extends Component { render() { return <p />; } }",
  });
  const output = await outputOf(onwrite(cwd, ["explain", "a.jsx"], { env }));
  expect(output).toContain(
    "a.jsx:1:11  Component  () => <p />\n    tracked as a component: its name starts with a capital",
  );
  expect(output).toContain("left alone: a class component cannot be tracked.");
});
