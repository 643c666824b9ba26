// Plain classes. They know nothing of React, or of being observed.
export const FILTERS = ["all", "active", "completed"] as const;

export class Todo {
  static #count = 0;
  readonly id = ++Todo.#count;
  title: string;
  isDone: boolean;

  constructor(title: string, isDone = false) {
    this.title = title;
    this.isDone = isDone;
  }

  toggle(): void {
    this.isDone = !this.isDone;
  }
}

export class TodoList {
  todos: Todo[] = [];
  filter: (typeof FILTERS)[number] = "all";

  get left(): number {
    return this.todos.filter((todo) => !todo.isDone).length;
  }

  get shown(): Todo[] {
    if (this.filter === "all") return this.todos;
    return this.todos.filter((todo) => todo.isDone === (this.filter === "completed"));
  }

  add(title: string, isDone = false): void {
    if (title.trim()) this.todos.push(new Todo(title.trim(), isDone));
  }

  rename(todo: Todo, title: string): void {
    if (title.trim()) todo.title = title.trim();
    else this.remove(todo);
  }

  remove(todo: Todo): void {
    this.todos = this.todos.filter((other) => other !== todo);
  }

  /** Puts `todo` where `other` is. */
  move(todo: Todo, other: Todo): void {
    const [from, to] = [this.todos.indexOf(todo), this.todos.indexOf(other)];
    if (from === to || from < 0) return;
    this.todos.splice(from, 1);
    this.todos.splice(to, 0, todo);
  }

  toggleAll(): void {
    const isDone = this.left > 0;
    for (const todo of this.todos) todo.isDone = isDone;
  }

  clearCompleted(): void {
    this.todos = this.todos.filter((todo) => !todo.isDone);
  }
}
