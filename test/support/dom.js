import { onTestFinished } from "vitest";
import { Application } from "../../src/modules/index.js";
import { engineOf } from "./views.js";

/** An element with this HTML, which is in the page for the test. */
export function mount(html = "") {
  const element = document.body.appendChild(document.createElement("div"));
  element.innerHTML = html;
  onTestFinished(() => element.remove());
  return element;
}

/** An application that is not started yet, with its HTML in the page and its faults in a list. */
export function appOf(html, { views = {}, ...options }) {
  const errors = [];
  const engine = options.engine ?? engineOf(views);
  const app = new Application({ engine, onError: (error) => errors.push(error), ...options });
  const root = mount(html);
  onTestFinished(() => app.stop());
  return { app, engine, root, errors, $: (selector) => root.querySelector(selector) };
}

export async function started(html, options) {
  const page = appOf(html, options);
  await page.app.start();
  return page;
}
