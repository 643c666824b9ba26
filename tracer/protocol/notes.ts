// What traced processes tell the command, besides their changes.
import { appendFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { attempt } from "../../runtime/state/values.ts";
import type { Note, NoteKind } from "../core/types.ts";
import { readJsonLines, type Session } from "./session.ts";

const notesFile = ({ folder }: Session) => path.join(folder, "notes");
const compilingFile = ({ folder }: Session) => path.join(folder, "compiling");

/** A process may outlive the command, and then the folder is gone. */
const ifStillThere = (action: () => void) => void attempt(action, undefined);

const added = new Set<string>();

/** Returns false, and does nothing, if this thread has added the same note before. */
export function addNote(session: Session, note: Note): boolean {
  if (added.has(note.kind + note.name)) return false;
  added.add(note.kind + note.name);
  ifStillThere(() => appendFileSync(notesFile(session), `${JSON.stringify(note)}\n`));
  return true;
}

/** Gives the names of all notes of one kind, each once. */
export type Notes = (kind: NoteKind) => string[];

export function readNotes(session: Session): Notes {
  const notes = readJsonLines<Note>(notesFile(session));
  return (kind) => [...new Set(notes.filter((note) => note.kind === kind).map(({ name }) => name))];
}

/**
 * A process cannot print progress while it compiles, so it asks the command to. Returns what to call when it is done.
 */
export function announceCompile(session: Session, name: string): (() => void) | undefined {
  if (!session.isTerminal) return undefined;
  ifStillThere(() => writeFileSync(compilingFile(session), name));
  return () => rmSync(compilingFile(session), { force: true });
}

/** The file that is being compiled. */
export const compileUnderWay = (session: Session): string | undefined =>
  attempt((file) => readFileSync(file, "utf8"), compilingFile(session));
