import { createHistory } from "babel-plugin-onwrite/runtime";

const board = { todo: ["write", "test"], done: [] };
const history = createHistory(board);

board.done.push(board.todo.shift());
console.log(board);

history.undo();
console.log(board);

history.redo();
console.log(board);
