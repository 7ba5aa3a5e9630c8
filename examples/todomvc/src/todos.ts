import { Module } from "viewhound/modules";
import { load, present, save, type Todo } from "./list.js";

type Row = { id: string };

export class Todos extends Module {
  #todos = load();
  #editing: string | undefined;

  start() {
    return this.show();
  }
  show() {
    return this.render("app", present(this.#todos, location.hash, this.#editing));
  }
  add(_: Event, field: HTMLInputElement) {
    const todo = { id: crypto.randomUUID(), title: field.value.trim(), completed: false };
    field.value = "";
    return todo.title && this.#set([...this.#todos, todo]);
  }
  toggle(_: Event, box: HTMLInputElement, { id }: Row) {
    return this.#change(id, { completed: box.checked });
  }
  toggleAll(_: Event, box: HTMLInputElement) {
    return this.#set(this.#todos.map((todo) => ({ ...todo, completed: box.checked })));
  }
  async edit(_: Event, _label: Element, { id }: Row) {
    this.#editing = id;
    await this.show();
    this.find<HTMLInputElement>(".edit")?.setSelectionRange(-1, -1);
  }
  commit(_: Event, field: HTMLInputElement, { id }: Row) {
    if (this.#editing !== id) return;
    this.#editing = undefined;
    return this.#change(id, { title: field.value.trim() });
  }
  cancel() {
    this.#editing = undefined;
    return this.show();
  }
  destroy(_: Event, _button: Element, { id }: Row) {
    return this.#set(this.#todos.filter((todo) => todo.id !== id));
  }
  clear() {
    return this.#set(this.#todos.filter(({ completed }) => !completed));
  }
  #change(id: string, change: Partial<Todo>) {
    return this.#set(this.#todos.map((todo) => (todo.id === id ? { ...todo, ...change } : todo)));
  }
  #set(todos: Todo[]) {
    this.#todos = todos.filter(({ title }) => title);
    save(this.#todos);
    return this.show();
  }
}
