import { Module } from "viewhound/modules";
import { post, send } from "./api.js";

export class Checkout extends Module {
  static views = ["checkout/form"];

  #isOrdering = false;

  check(_event, form) {
    if (this.#isOrdering) return;
    return this.render("checkout/form", post("check", new FormData(form)));
  }

  async order(_event, form) {
    if (this.#isOrdering) return;
    this.#isOrdering = true;
    const values = Object.fromEntries(new FormData(form));
    const answer = send("order", values).catch(() => ({ values, hasFailed: true }));
    await this.render("checkout/form", answer).finally(() => {
      this.#isOrdering = false;
    });
    const { delivery, basket } = await answer;
    if (delivery) {
      form.reset();
      this.publish("basket.changed", basket);
    }
    this.find("[aria-invalid]")?.focus();
  }
}
