import { compile, describeError, type Stages, type Write } from "./compile.ts";
import { element, find, markOnly } from "./dom.ts";
import { createEditor } from "./editor.ts";
import { chosenOptions, onOptionsChange, showOptions } from "./options.ts";
import { run, type Entry } from "./runner.ts";
import { SAMPLES } from "./samples.ts";
import { showTree } from "./tree.ts";

const TYPING_PAUSE_MS = 300;

const source = createEditor(find("#source .pane"), "Your program", updateSoon);
const generated = createEditor(find("#generate .pane"), "The generated code");
const writeList = find("#transform .pane");
const runList = find("#run .pane");

let stopRun = () => {};
let pause: number | undefined;

function choice(onChoose: () => void, ...children: (Node | string)[]): HTMLButtonElement {
  return Object.assign(element("button", "", ...children), { type: "button", onclick: onChoose });
}

/** Fills the three stages. Returns the function that marks a write in all of them, and its line in the program. */
function showStages({ tree, writes, code, linesFrom }: Stages, text: string): (write: Write) => void {
  const markNode = showTree(find("#parse .pane"), tree);
  const buttons = writes.map((write) =>
    choice(
      () => (choose(write), markOnly(runList, undefined)),
      element("code", "", text.slice(write.start, Math.min(write.end, write.start + 80))),
      element("small", "", `line ${write.line} · ${write.visitor}`),
      element("small", write.isLeftAlone ? "left-alone" : "taken", write.outcome),
    ),
  );
  function choose(write: Write): void {
    source.mark([write.line]);
    markNode(write.node);
    markOnly(writeList, buttons[writes.indexOf(write)]);
    generated.mark(linesFrom(write));
  }
  writeList.replaceChildren(...buttons.map((button) => element("li", "", button)));
  generated.setText(code);
  return choose;
}

function showEntry({ kind, text, line, column }: Entry, writes: Write[], choose: (write: Write) => void): void {
  const write = writes.find((it) => it.line === line && it.column === column && !it.visitor.endsWith("(read)"));
  const button =
    write && choice(() => (choose(write), markOnly(runList, button)), text, element("small", "", `line ${line}`));
  runList.append(element("li", kind, button ?? text));
}

function showProblem(message: string, isError: boolean): void {
  find("#problem").textContent = message;
  find("main").classList.toggle("is-broken", isError);
  // They still show the last program that compiled, whose lines may have moved.
  for (const stage of document.querySelectorAll<HTMLElement>(".stage")) stage.inert = isError;
}

function update(): void {
  clearTimeout(pause);
  stopRun();
  const text = source.text();
  let stages: Stages;
  try {
    stages = compile(text, chosenOptions());
  } catch (error) {
    const { message, line } = describeError(error);
    source.mark(line ? [line] : [], "faulty");
    return showProblem(line ? `Line ${line}: ${message}` : message, true);
  }
  source.mark([]);
  showProblem(stages.warnings.join("\n"), false);
  const choose = showStages(stages, text);
  runList.replaceChildren();
  stopRun = run(stages.runnable, (entry) => showEntry(entry, stages.writes, choose));
}

function updateSoon(): void {
  clearTimeout(pause);
  pause = window.setTimeout(update, TYPING_PAUSE_MS);
}

const samples = find<HTMLSelectElement>("#sample");

function openSample(): void {
  const { code, options } = SAMPLES[samples.selectedIndex]!;
  showOptions(options);
  source.setText(code);
  update();
  writeList.querySelector(".taken")?.parentElement!.click();
}

samples.append(...SAMPLES.map(({ name }) => new Option(name)));
samples.addEventListener("change", openSample);
onOptionsChange(updateSoon);
openSample();
