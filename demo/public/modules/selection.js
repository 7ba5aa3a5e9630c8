import { Module } from "../lib/viewhound.min.js";

export class Selection extends Module {
  static options = { label: "", choices: [], multiple: false };

  #chosen = new Set();

  start() {
    return this.#show();
  }

  toggle(_event, { value }) {
    const wasChosen = this.#chosen.delete(value);
    if (!this.options.multiple) this.#chosen.clear();
    if (!wasChosen) this.#chosen.add(value);
    return this.#show();
  }

  #show() {
    const choices = this.options.choices.map((name) => ({
      name,
      isChosen: this.#chosen.has(name),
    }));
    return this.render("widgets/selection", { ...this.options, choices });
  }
}
