// Edits that cross on the wire are not merged, so each one here has arrived before the next is made.
import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { connect } from "./client.ts";
import { share } from "./server.ts";

const board = { title: "Launch", cards: [{ text: "write docs", done: false }] };
const server = share(board);
await once(server, "listening");

const join = () => connect<typeof board>((server.address() as AddressInfo).port);
type Client = Awaited<ReturnType<typeof join>>;
const heardBy = (...clients: Client[]) => Promise.all(clients.map(({ socket }) => once(socket, "message")));

const [first, second] = [await join(), await join()];
first.state.cards.unshift({ text: "fix bugs", done: false });
await heardBy(second);
second.state.cards[1]!.done = true;
await heardBy(first);

const late = await join();
late.state.cards.sort((a, b) => Number(b.done) - Number(a.done));
await heardBy(first, second);
board.title = "Launched";
await heardBy(first, second, late);

console.log("server", JSON.stringify(board));
for (const [name, { state, socket }] of Object.entries({ first, second, late })) {
  console.log(name.padEnd(6), JSON.stringify(state));
  socket.close();
}
server.close();
