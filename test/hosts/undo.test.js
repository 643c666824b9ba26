// Undoes real object models, compiled through `include`, and compares each with its own serialisation.
import { readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { INCLUDE, MODELS } from "../../bench/models.js";
import { root } from "../support/babel.js";
import { runs } from "../support/long.js";
import { node, outputOf } from "../support/process.js";
import { createProject } from "../support/project.js";

const SEEDS = runs(15, 4);

const read = (file) => readFileSync(path.join(root, file), "utf8");

function run(files, args) {
  const options = { include: [...INCLUDE, "**/main.js"], properties: ["*", "#*"] };
  const settings = { cwd: createProject(files), env: { ONWRITE_OPTIONS: JSON.stringify(options) } };
  return outputOf(node(["--import", "babel-plugin-onwrite/register", "main.js", ...args], settings));
}

test.each(Object.keys(MODELS))(
  "%s goes back to its start and on to its end, with a repaint after each step",
  async (name) => {
    const files = { "models.js": read("bench/models.js"), "main.js": read("test/support/undo-models.js") };
    expect(await run(files, [name, `${SEEDS}`])).toBe(`${SEEDS * 16} steps\n`);
  },
);

test("after the docs' recipe for state outside JavaScript, three.js uploads the vertices that an undo restores", async () => {
  const [, recipe] = /### State outside JavaScript.*?```js\n(.*?)const \{ position/s.exec(read("docs/history.md"));
  // This is the part of the renderer that decides on an upload. Its context only notes the first number that it gets.
  const main = `${recipe}
    import { WebGLAttributes } from "three/src/renderers/webgl/WebGLAttributes.js";
    const gpu = [];
    const context = {
      createBuffer() {},
      bindBuffer() {},
      bufferData: (_, data) => gpu.push(data[0]),
      bufferSubData: (_, __, data) => gpu.push(data[0]),
    };
    const attributes = WebGLAttributes(context);
    const render = () => attributes.update(geometry.attributes.position);
    render();
    history.step(() => geometry.translate(2, 0, 0));
    render();
    for (const travel of [history.undo, history.redo, history.undo]) (travel(), uploadAgain(), render());
    history.step(() => geometry.translate(5, 0, 0));
    render();
    console.log(gpu.join(" "));`;
  expect(await run({ "main.js": main }, [])).toBe("0.5 2.5 0.5 2.5 0.5 5.5\n");
});
