import { WebSocketServer } from "ws";
import { sync } from "./sync.ts";

/** Serves a plain object on loopback. Each client gets a snapshot, and from then on changes go both ways. */
export function share(state: object): WebSocketServer {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  server.on("connection", (socket) => {
    // The snapshot and the subscription are taken in one step, so no change falls between them.
    socket.send(JSON.stringify([{ op: "replace", path: "", value: state }]));
    sync(state, socket);
  });
  return server;
}
