import { applyPatches, patches } from "babel-plugin-onwrite/runtime";
import type { WebSocket } from "ws";

/** Sends each change of `state` through the socket, and applies each that arrives. Both ends run this. */
export function sync(state: object, socket: WebSocket): void {
  const sending = patches(state, (operations) => socket.send(JSON.stringify(operations)));
  socket.on("close", sending);
  socket.on("message", (message) => {
    try {
      // `from` keeps the change from going back to where it came from. The server's other sockets still send it on.
      applyPatches(state, JSON.parse(String(message)), { from: sending });
    } catch (error) {
      // Nothing has changed here, so the two ends now differ. A client that connects again gets a new snapshot.
      console.error(String(error));
      socket.close();
    }
  });
}
