import { patches } from "babel-plugin-onwrite/runtime";
import { WebSocketServer } from "ws";

/** Serves a plain object on loopback. Each client gets a snapshot, then a JSON Patch after every change. */
export function share(state: object): WebSocketServer {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  server.on("connection", (socket) => {
    const send = (operations: unknown) => socket.send(JSON.stringify(operations));
    // The snapshot and the subscription are taken in one step, so no change falls between them.
    send([{ op: "replace", path: "", value: state }]);
    socket.on("close", patches(state, send));
  });
  return server;
}
