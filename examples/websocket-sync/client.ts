import jsonPatch from "fast-json-patch";
import { WebSocket } from "ws";

/** Keeps a copy of the server's object, and passes it to `onUpdate` whenever it changes. */
export function follow(port: number, onUpdate: (copy: unknown) => void): WebSocket {
  let copy: unknown = {};
  return new WebSocket(`ws://127.0.0.1:${port}`).on("message", (message) => {
    copy = jsonPatch.applyPatch(copy, JSON.parse(String(message))).newDocument;
    onUpdate(copy);
  });
}
