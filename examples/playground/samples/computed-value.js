import { computed, effect } from "babel-plugin-onwrite/reactive";

const cart = { prices: [3], discount: 0, note: "" };

// With `reads`, a function depends on what it reads.
const total = computed(() => cart.prices.reduce((sum, price) => sum + price) - cart.discount);
effect(() => console.log(`Total: ${total.value}`));

cart.prices.push(4);
cart.discount = 2;
cart.note = "The total does not read this";
