import { useCauses } from "babel-plugin-onwrite/react";
import { memo, useState, type KeyboardEvent } from "react";
import { drag, pointer } from "./drag.ts";
import { history, list } from "./store.ts";
import { FILTERS, type Todo } from "./todos.ts";
import { Why } from "./Why.tsx";

function Editor({ todo, onClose }: { todo: Todo; onClose: () => void }) {
  function onKeyDown({ key, currentTarget: input }: KeyboardEvent<HTMLInputElement>) {
    if (key === "Escape") input.value = todo.title;
    if (key === "Escape" || key === "Enter") input.blur();
  }
  function save(title: string) {
    list.rename(todo, title);
    onClose();
  }
  return (
    <input
      className="edit"
      aria-label="Title"
      autoFocus
      defaultValue={todo.title}
      onKeyDown={onKeyDown}
      onBlur={(event) => save(event.target.value)}
    />
  );
}

function Handle({ todo }: { todo: Todo }) {
  return (
    <b
      className={pointer.dragged === todo ? "handle dragged" : "handle"}
      title={`Drag ${todo.title}`}
      onPointerDown={({ button }) => button === 0 && drag(todo)}
    >
      ≡
    </b>
  );
}

const Item = memo(function Item({ todo }: { todo: Todo }) {
  const [isEditing, setEditing] = useState(false);
  return (
    <li className={todo.isDone ? "done" : ""} data-id={todo.id}>
      <Handle todo={todo} />
      <input type="checkbox" aria-label={`Done: ${todo.title}`} checked={todo.isDone} onChange={() => todo.toggle()} />
      {isEditing ? (
        <Editor todo={todo} onClose={() => setEditing(false)} />
      ) : (
        <span onDoubleClick={() => setEditing(true)}>{todo.title}</span>
      )}
      <Why causes={useCauses()} />
      <button aria-label={`Remove ${todo.title}`} onClick={() => list.remove(todo)}>
        ×
      </button>
    </li>
  );
});

function Items() {
  return (
    <section id="items">
      <ul>
        {list.shown.map((todo) => (
          <Item key={todo.id} todo={todo} />
        ))}
      </ul>
      <Why causes={useCauses()} />
    </section>
  );
}

function Footer() {
  return (
    <footer>
      <output>{list.left} left</output>
      <nav>
        {FILTERS.map((filter) => (
          <a key={filter} href={`#/${filter}`} aria-current={filter === list.filter}>
            {filter}
          </a>
        ))}
      </nav>
      <button disabled={list.left === list.todos.length} onClick={() => list.clearCompleted()}>
        Clear completed
      </button>
      <Why causes={useCauses()} />
    </footer>
  );
}

function UndoButtons() {
  return (
    <nav>
      <button disabled={!history.canUndo} onClick={history.undo}>
        Undo
      </button>
      <button disabled={!history.canRedo} onClick={history.redo}>
        Redo
      </button>
    </nav>
  );
}

export function App() {
  return (
    <>
      <header>
        <h1>Todos</h1>
        <UndoButtons />
      </header>
      <main>
        <form action={(data) => list.add(data.get("title") as string)}>
          <button type="button" aria-label="Toggle all" onClick={() => list.toggleAll()}>
            ✓
          </button>
          <input name="title" placeholder="What needs to be done?" autoComplete="off" autoFocus />
        </form>
        <Items />
        <Footer />
      </main>
      <p>
        Each part shows the line that made it render. Double-click a todo to edit it. Drag ≡ to move it: that is one
        step, and Escape cancels it.
      </p>
    </>
  );
}
