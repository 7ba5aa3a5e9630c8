export interface Todo {
  id: string;
  title: string;
  completed: boolean;
}

const KEY = "todos-viewhound";

export function load(): Todo[] {
  return JSON.parse(localStorage.getItem(KEY) ?? "[]");
}

export function save(todos: Todo[]): void {
  localStorage.setItem(KEY, JSON.stringify(todos));
}

/** What the view shows of the list, on a route such as `#/active`. */
export function present(todos: Todo[], route: string, editing: string | undefined) {
  const on = { active: route === "#/active", completed: route === "#/completed" };
  const left = todos.filter(({ completed }) => !completed).length;
  return {
    todos: todos
      .filter(({ completed }) => (completed ? !on.active : !on.completed))
      .map((todo) => ({ ...todo, isEditing: todo.id === editing })),
    on: { ...on, all: !on.active && !on.completed },
    left,
    isOneLeft: left === 1,
    hasAny: todos.length > 0,
    hasCompleted: left < todos.length,
  };
}
