import { watch } from "babel-plugin-onwrite/reactive";
import { createHistory } from "babel-plugin-onwrite/runtime";
import { FILTERS, TodoList, type Todo } from "./todos.ts";

export const list = new TodoList();

for (const { title, isDone } of JSON.parse(localStorage.getItem("todos") ?? "[]") as Todo[]) list.add(title, isDone);
watch(
  () => JSON.stringify(list.todos),
  (text) => localStorage.setItem("todos", text),
);

function followAddress(): void {
  list.filter = FILTERS.find((filter) => location.hash === `#/${filter}`) ?? "all";
}
followAddress();
addEventListener("hashchange", followAddress);

export const history = createHistory(list, { ignore: ["filter"] });
