import { Module } from "viewhound/modules";
import { patch } from "viewhound/patch";
import { send } from "./api.js";

function smoothly(target, content) {
  const change = () => patch(target, content);
  return document.startViewTransition?.(change).updateCallbackDone ?? change();
}

export class Basket extends Module {
  static views = ["basket/lines", "badge"];

  #queue = Promise.resolve();

  start() {
    this.subscribe("basket.changed", (basket) =>
      this.render("basket/lines", { basket }, "#lines", { inject: smoothly }),
    );
  }

  change(_event, _button, { id, by }) {
    // One after another, so that each request has the cookie that the last one set.
    const next = async () => this.publish("basket.changed", await send("basket", { id, by }));
    this.#queue = this.#queue.then(next, next);
    return this.#queue;
  }
}

export class Badge extends Module {
  start() {
    this.subscribe("basket.changed", (basket) => this.render("badge", { basket }));
  }
}
