import { computed, effect } from "babel-plugin-onwrite/reactive";
import { batch, guard } from "babel-plugin-onwrite/runtime";
import { Cart } from "./cart.ts";

const find = <Found extends HTMLElement>(selector: string, within: ParentNode = document) =>
  within.querySelector<Found>(selector)!;
const money = (amount: number) => `€${amount.toFixed(2)}`;

/** Keeps a part's text up to date, and says below it why it was last drawn. */
function draw(part: HTMLElement, text: () => string): void {
  effect((causes) => {
    find("output", part).textContent = text();
    const reasons = causes.map(({ key, site }) => `${String(key)} changed at ${site}`);
    find(".why", part).textContent = [...new Set(reasons)].join("; ") || "first drawn";
  });
}

/** Binds an input both ways. */
function bind(input: HTMLInputElement, read: () => unknown, write: (text: string) => void): void {
  effect(() => void (input.value = String(read())));
  input.addEventListener("input", () => {
    try {
      write(input.value);
      find("#refusal").textContent = "";
    } catch (error) {
      find("#refusal").textContent = (error as Error).message;
    }
  });
  input.addEventListener("blur", () => (input.value = String(read())));
}

const cart = new Cart();

for (const [name, price] of Object.entries({ Tea: 4.5, Honey: 7, Teapot: 24 })) {
  const line = cart.add(name, price);
  guard(line, "quantity", ({ value }) => Number.isInteger(value) && value >= 1 && value <= 9);

  const row = find<HTMLTemplateElement>("template").content.firstElementChild!.cloneNode(true) as HTMLElement;
  row.id = name.toLowerCase();
  find(".name", row).textContent = `${name}, ${money(price)} each`;
  find("#lines").append(row);
  bind(
    find("input", row),
    () => line.quantity,
    (text) => (line.quantity = Number(text)),
  );
  draw(row, () => money(line.price * line.quantity));
}

const discount = computed(() => cart.discount);
const total = computed(() => cart.subtotal - discount.value);
bind(
  find("#discount input"),
  () => cart.coupon,
  (text) => (cart.coupon = text),
);
draw(find("#discount"), () => `−${money(discount.value)}`);
draw(find("#total"), () => money(total.value));
find("#double").addEventListener("click", () => batch(() => cart.doubleAll()));
