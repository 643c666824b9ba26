import { once } from "node:events";
import { WebSocket } from "ws";
import { sync } from "./sync.ts";

/** Gives a copy of the server's object, once its snapshot has come. A change of either reaches the other. */
export async function connect<State extends object>(port: number): Promise<{ state: State; socket: WebSocket }> {
  const state = {} as State;
  const socket = new WebSocket(`ws://127.0.0.1:${port}`);
  sync(state, socket);
  await once(socket, "message");
  return { state, socket };
}
