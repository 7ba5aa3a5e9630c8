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

/**
 * An empty page of its own with these scripts, so that what a library installs stays there.
 * Gives its window, and an element in its body.
 */
export function frameWith(...sources) {
  const { contentWindow: window } = mount("<iframe></iframe>").firstChild;
  const { document } = window;
  document.write("<!doctype html><body><main></main>");
  document.close();
  for (const text of sources)
    document.head.append(Object.assign(document.createElement("script"), { text }));
  return { window, root: document.querySelector("main") };
}
