// The one sample that every tool builds. Each file has a write whose line differs once its syntax is compiled away.
export const SAMPLE = {
  "src/main.js": `import { observe } from "babel-plugin-onwrite/runtime";
import { Account } from "./account.ts";
import { Badge } from "./badge.jsx";
import { Panel } from "./panel.tsx";
import legacy from "./legacy.cjs";
import { touch } from "dependency";

const account = new Account();
const records = [];
observe(account, ({ type, path, site }) => records.push([type, path.join("."), site].join(" ")), { deep: true });
account.deposit(5);
Badge({ account }).onClick();
Panel({ account }).onClick();
legacy(account);
touch(account);
delete account.note;
console.log(JSON.stringify(records));
`,
  "src/account.ts": `interface Entry {
  amount: number;
}

export class Account {
  balance: number = 0;
  history: Entry[] = [];

  deposit(amount: number): void {
    this.balance += amount;
    this.history.push({ amount } satisfies Entry);
  }
}
`,
  "src/h.js": `export const React = { createElement: (tag, props) => props };\n`,
  "src/badge.jsx": `import { React } from "./h.js";\n\nexport const Badge = ({ account }) => <b onClick={() => (account.note = "seen")} />;\n`,
  "src/panel.tsx": `import { React } from "./h.js";
type Props = {
  account: { balance: number };
};
export const Panel = ({ account }: Props) => <p onClick={() => account.balance--} />;
`,
  "src/legacy.cjs": `module.exports = function (account) {\n  account.history[0].amount = 4;\n};\n`,
  "node_modules/dependency/package.json": '{ "name": "dependency", "type": "module", "main": "index.js" }',
  "node_modules/dependency/index.js": "export function touch(account) {\n  account.touched = true;\n}\n",
};

export const RECORDS = [
  "update balance src/account.ts:10:5",
  "splice history.0 src/account.ts:11:5",
  "add note src/badge.jsx:3:58",
  "update balance src/panel.tsx:5:64",
  "update history.0.amount src/legacy.cjs:2:3",
  "delete note src/main.js:16:1",
];

export const RECORDS_WITH_DEPENDENCY = RECORDS.toSpliced(5, 0, "add touched node_modules/dependency/index.js:2:3");

/** The function that reads is in a file with no write. It prints `3 6`. */
export const REACTIVE = {
  "src/sum.js": "export const sum = ({ prices }) => prices.reduce((a, b) => a + b);\n",
  "src/main.js": `import { computed } from "babel-plugin-onwrite/reactive";
import { sum } from "./sum.js";
const cart = { prices: [1, 2] };
const total = computed(() => sum(cart));
const before = total.value;
cart.prices.push(3);
console.log(before, total.value);
`,
};

export const DECORATED = `const logged = (method: unknown, _: unknown) => method;
export class Meter {
  level = 0;
  @logged
  raise() {
    this.level++;
  }
}
`;

export const COMPONENTS = {
  "src/store.js": "export const store = { count: 0, log: [] };\n",
  "src/Counter.vue": `<template>
  <button id="vue" @click="store.count++">{{ label }}</button>
</template>

<script setup lang="ts">
import { store } from "./store.js";
interface Label {
  text: string;
}
const label: Label["text"] = "vue";
store.count += 1;
store.log.push(label);
</script>

<style>
button { color: teal; }
</style>
`,
  "src/Plain.vue": `<script>
import { store } from "./store.js";
export default {
  created() {
    store.plain = true;
  },
};
</script>
<template><i /></template>
`,
  "src/Counter.svelte": `<script lang="ts">
  import { store } from "./store.js";
  type Label = string;
  let label: Label = $state("svelte");
  store.count += 10;
  store.log.push("svelte");
  ++store.count;
  delete store.plain;
</script>

<button id="svelte" onclick={() => { store.count--; }}>{label}</button>
`,
};

export const COMPONENT_SITES = [
  "src/Counter.vue:11:1",
  "src/Counter.vue:12:1",
  "src/Plain.vue:5:5",
  "src/Counter.svelte:5:3",
  "src/Counter.svelte:6:3",
  "src/Counter.svelte:7:3",
  "src/Counter.svelte:8:3",
];
