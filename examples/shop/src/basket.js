import { Module } from "viewhound/modules";
import { patch } from "viewhound/patch";
import { send } from "./api.js";

function smoothly(target, content) {
  if (!document.startViewTransition) return patch(target, content);
  const transition = document.startViewTransition(() => patch(target, content));
  // It rejects when a newer transition cuts this one short, which is no fault.
  transition.ready.catch(() => {});
  return transition.updateCallbackDone;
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
    const next = async () => this.publish("basket.changed", await send("/api/basket", { id, by }));
    this.#queue = this.#queue.then(next, next);
    return this.#queue;
  }
}

export class Badge extends Module {
  start() {
    this.subscribe("basket.changed", (basket) => this.render("badge", { basket }));
  }
}
