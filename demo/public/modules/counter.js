import { Module } from "../lib/viewhound.min.js";

export class Counter extends Module {
  start() {
    this.subscribe("comment.added", () => {
      this.element.textContent = Number(this.element.textContent) + 1;
    });
  }
}
