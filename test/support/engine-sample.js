// A program that uses each part of the package that holds something weakly, for engines that cannot.

/** Needs no onwrite. It must give the same result plain and compiled. */
export const CART = `
export class Cart {
  rows = [];
  coupons = new Map();
  add(price) { this.rows.push({ price }); }
  total() { return this.rows.reduce((sum, { price }) => sum + price, 0) - (this.coupons.get("spring") ?? 0); }
}
export function shop(cart) {
  cart.add(5);
  cart.rows[0].price++;
  cart.coupons.set("spring", 1);
  cart.rows = [{ price: 2 }, ...cart.rows];
  return cart.total();
}`;

export const LISTENERS = `
import { useComputed, useObserved } from "babel-plugin-onwrite/react";
import { computed, effect } from "babel-plugin-onwrite/reactive";
import { changes, guard, observe, patches } from "babel-plugin-onwrite/runtime";
import { createElement } from "react";
import { renderToString } from "react-dom/server";
import { Cart, shop } from "./cart.js";

export async function main() {
  const cart = new Cart();
  const heard = { weak: [], deep: [], totals: [], patches: [] };
  const listener = ({ key }) => heard.weak.push(key);
  observe(cart, listener, { weak: true });
  const stop = observe(cart, ({ path }) => heard.deep.push(path.join(".")), { deep: true });
  patches(cart, (operations) => heard.patches.push(...operations.map(({ op, path }) => op + " " + path)));
  const stream = changes(cart, "rows", { once: true });
  const total = computed(() => cart.total());
  observe(total, "value", ({ value }) => heard.totals.push(value));
  effect(() => void (heard.effect = total.value));
  shop(cart);
  stop();
  for await (const { type } of stream) heard.stream = type;
  // By now the computed value has let go of its function, where it can.
  cart.add(1);

  const counter = { n: 0, increment() { this.n++; } };
  function View() {
    useObserved(counter).increment();
    return useObserved(cart, "rows").length + " for " + useComputed(() => cart.total(), []);
  }
  heard.react = [renderToString(createElement(View)), counter.n];
  guard(counter);
  try { counter.n++; } catch (error) { heard.guard = error.name; }
  await null;
  return heard;
}`;

export const HEARD = {
  weak: ["rows"],
  deep: ["rows.0", "rows.0.price", "coupons.spring", "rows"],
  totals: [5, 6, 5, 7, 8],
  patches: ["add /rows/0", "replace /rows/0/price", "add /rows/0", "add /rows/2"],
  effect: 8,
  stream: "update",
  react: ["3 for 8", 1],
  guard: "TypeError",
};
