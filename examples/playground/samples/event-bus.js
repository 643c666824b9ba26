import { on } from "babel-plugin-onwrite/runtime";

// `on` hears a key on every object. Nobody has to call `emit`.
const stop = on("status", ({ target, value }) => {
  console.log(`Order ${target.id} is ${value}`);
});

const orders = [{ id: 1 }, { id: 2 }];
for (const order of orders) order.status = "paid";
orders[0].status = "shipped";

stop();
orders[1].status = "lost";
