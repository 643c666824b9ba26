// Receives what `browser/sender.ts` sends over Vite's own channel. Any script that reaches the dev server can send
// there too, so every field is checked and cut to size.
import { createMapper } from "../../files/source-maps.ts";
import { shorten } from "../core/text.ts";
import type { CountKey, StackFrame, TraceEntry } from "../core/types.ts";
import type { Output } from "../node/output.ts";
import { MAX_FRAMES } from "../node/stack.ts";
import { addNote } from "../protocol/notes.ts";
import { CHANNEL, MAX_BATCH, MAX_TEXT } from "../protocol/page-messages.ts";
import type { Session } from "../protocol/session.ts";

interface ModuleGraph {
  urlToModuleMap: Map<string, { file: string | null; transformResult: { map: { mappings?: string } | null } | null }>;
}

export interface ViteServer {
  ws: { on(event: string, listener: (data: unknown) => void): void };
  config: { base: string };
  moduleGraph: ModuleGraph;
  environments?: { client: { moduleGraph: ModuleGraph } };
}

type Fields = Record<string, unknown>;

const fieldsOf = (value: unknown): Fields => (typeof value === "object" && value ? (value as Fields) : {});
const listOf = (value: unknown, max: number): Fields[] =>
  Array.isArray(value) ? value.slice(0, max).map(fieldsOf) : [];
const textOf = (value: unknown, max = 500): string => (typeof value === "string" ? shorten(value, max) : "");
const optionalText = (value: unknown) => (value === undefined ? undefined : textOf(value));
const numberOf = (value: unknown): number => (Number.isFinite(value) ? (value as number) : 0);
const oneOf = <Name extends string>(value: unknown, ...names: Name[]): Name =>
  names.find((name) => name === value) ?? names[0]!;

function valueOf(value: unknown): unknown {
  if (typeof value === "string") return shorten(value, MAX_TEXT);
  return typeof value === "object" && value ? { preview: textOf(fieldsOf(value).preview) } : value;
}

const entryOf = (fields: Fields): TraceEntry => ({
  type: oneOf(fields.type, "update", "add", "delete", "splice"),
  object: textOf(fields.object),
  key: valueOf(fields.key),
  oldValue: valueOf(fields.oldValue),
  value: valueOf(fields.value),
  site: textOf(fields.site),
  path: textOf(fields.path),
  time: numberOf(fields.time),
  born: fields.born === true || undefined,
  past: fields.past === true || undefined,
  copied: fields.copied === true || undefined,
  setup: fields.setup === true || undefined,
  made: optionalText(fields.made),
  passed: optionalText(fields.passed),
  compared: fields.compared ? oneOf(fields.compared, "during", "after") : undefined,
  finding: fields.finding ? oneOf(fields.finding, "argument", "global", "test") : undefined,
  from: optionalText(fields.from),
  to: textOf(fields.to),
});

const mappers = new WeakMap<object, ReturnType<typeof createMapper>>();

/** Maps a frame to the source. Only modules that Vite has served are looked up, so no path from a page is read. */
function frameOf(vite: ViteServer, fields: Fields): StackFrame[] {
  const url = textOf(fields.file)
    .replace(vite.config.base, "/")
    .replace(/([?&])t=\d+&?/, "$1")
    .replace(/[?&]$/, "");
  const module = (vite.environments?.client ?? vite).moduleGraph.urlToModuleMap.get(url);
  if (!module?.file || url.startsWith("/@onwrite/")) return [];
  const position = { line: numberOf(fields.line), column: numberOf(fields.column) };
  const map = module.transformResult?.map;
  if (map?.mappings && !mappers.has(map)) mappers.set(map, createMapper(map));
  const { line, column } = (map && mappers.get(map)?.(position)) ?? position;
  return [{ name: textOf(fields.name, 100), file: module.file, line, column }];
}

export function receiveFromPages(session: Session, output: Output, vite: ViteServer): void {
  const pages = new Map<string, number>();
  addNote(session, { kind: "devServerStarted", name: "vite" });

  vite.ws.on(CHANNEL, (data) => {
    const message = fieldsOf(data);
    const id = textOf(message.page, 40);
    if (!pages.has(id) && pages.size < 10_000) pages.set(id, pages.size + 1);
    addNote(session, { kind: "pageOpened", name: "" });
    for (const item of listOf(message.items, MAX_BATCH)) {
      const watch = oneOf(item.watch, ...session.watch, "");
      if (item.note) {
        addNote(session, {
          kind: oneOf(item.note, "comparedInPart", "alsoMatched", "tracerFailed"),
          name: watch,
        });
        continue;
      }
      const countKey: CountKey = {
        site: textOf(item.site),
        watch,
        variant: optionalText(item.variant),
        outcome: oneOf(item.outcome, "shown", "filtered", "failed", "unsent"),
      };
      const frames = () => listOf(item.frames, MAX_FRAMES).flatMap((frame) => frameOf(vite, frame));
      if (item.entry) output.report(countKey, () => entryOf(fieldsOf(item.entry)), frames, pages.get(id));
      else if (numberOf(item.count) >= 1) output.count(countKey, Math.trunc(numberOf(item.count)));
    }
    output.saveCounts();
  });
}
