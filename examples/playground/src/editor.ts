// A CodeMirror editor in which lines can be marked.
import { javascript } from "@codemirror/lang-javascript";
import { syntaxHighlighting } from "@codemirror/language";
import { EditorState, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, lineNumbers, type DecorationSet } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { minimalSetup } from "codemirror";
import { reveal } from "./dom.ts";

const setMarks = StateEffect.define<DecorationSet>();

const marks = StateField.define({
  create: () => Decoration.none,
  update: (old, { effects, docChanged }) =>
    effects.find((effect) => effect.is(setMarks))?.value ?? (docChanged ? Decoration.none : old),
  provide: (field) => EditorView.decorations.from(field),
});

/** Without `onEdit`, it is read-only. */
export function createEditor(parent: HTMLElement, label: string, onEdit?: () => void) {
  const view = new EditorView({
    parent,
    extensions: [
      minimalSetup,
      lineNumbers(),
      javascript({ jsx: true }),
      syntaxHighlighting(classHighlighter),
      marks,
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": label }),
      EditorState.readOnly.of(!onEdit),
      EditorView.updateListener.of(({ docChanged }) => docChanged && onEdit?.()),
    ],
  });

  return {
    text: () => view.state.doc.toString(),
    setText: (insert: string) => view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert } }),
    mark(numbers: number[], className = "marked") {
      const { doc } = view.state;
      const starts = numbers.filter((number) => number <= doc.lines).map((number) => doc.line(number).from);
      const lines = starts.map((start) => Decoration.line({ class: className }).range(start));
      view.dispatch({ effects: setMarks.of(Decoration.set(lines, true)) });
      if (starts.length) reveal(view.scrollDOM, view.lineBlockAt(Math.min(...starts)));
    },
  };
}
