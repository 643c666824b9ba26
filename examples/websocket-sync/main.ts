import { once } from "node:events";
import type { AddressInfo } from "node:net";
import type { WebSocket } from "ws";
import { follow } from "./client.ts";
import { share } from "./server.ts";

const board = { title: "Launch", cards: [{ text: "write docs", done: false }] };
const server = share(board);
await once(server, "listening");

const clients: WebSocket[] = [];
const everyoneHeard = () => Promise.all(clients.map((client) => once(client, "message")));

async function join(name: string) {
  const client = follow((server.address() as AddressInfo).port, (copy) => console.log(name, JSON.stringify(copy)));
  await once(client, "message");
  clients.push(client);
}

await join("first ");
await join("second");
board.cards.unshift({ text: "fix bugs", done: false });
board.cards[1]!.done = true;
await everyoneHeard();

await join("late  ");
board.cards.sort((a, b) => Number(b.done) - Number(a.done));
board.title = "Launched";
await everyoneHeard();

console.log("server", JSON.stringify(board));
for (const client of clients) client.close();
server.close();
