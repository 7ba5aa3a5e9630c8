import { Module } from "viewhound/modules";
import { post } from "./api.js";

export class Checkout extends Module {
  static views = ["checkout/form", "checkout/refused"];

  #isOrdering = false;

  check(_event, form) {
    if (this.#isOrdering) return;
    return this.render("checkout/form", post("/api/check", new FormData(form)));
  }

  async order(_event, form) {
    if (this.#isOrdering) return;
    this.#isOrdering = true;
    const values = Object.fromEntries(new FormData(form));
    const answer = post("/order", values)();
    // If no answer comes, the fields still need their values.
    const options = { errorView: "checkout/refused", globals: { sent: { values } } };
    const { error } = await this.render("checkout/form", answer, form, options).finally(() => {
      this.#isOrdering = false;
    });
    if (error) return this.find("[aria-invalid]")?.focus();
    form.reset();
    this.publish("basket.changed", (await (await answer).json()).basket);
  }
}
