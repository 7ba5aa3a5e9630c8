import { readFileSync } from "node:fs";
import { join } from "node:path";
import express from "express";
import { expect } from "vitest";
import { expressEngine, viewMiddleware } from "../../dist/server/index.js";
import { root } from "../../scripts/run.js";
import { folderOf } from "../support/node.js";

/** The code in a page of the manual whose fence has this language and label. */
export function example(info, page = "sites") {
  const text = readFileSync(join(root, `docs/${page}.md`), "utf8");
  return new RegExp(`^\`\`\`${info}\n(.*?)^\`\`\``, "ms").exec(text)[1];
}

/** An Express app whose pages run `script` after the manual's start. Its routes are the test's. */
export function siteOf({ views, script, head = "", body = "" }) {
  const layout = `<!doctype html><html><head><title>{{title}}</title>${head}
    <script type="module" src="/site.js"></script></head><body ${body}><main>{{{body}}}</main></body></html>`;
  const files = Object.entries({ ...views, "layouts/main": layout });
  const dir = folderOf(Object.fromEntries(files.map(([name, text]) => [`${name}.tpl`, text])));
  const code = `${example("js start")}${script}; window.app = app; app.start();`;
  return express()
    .engine("tpl", expressEngine({ layoutsDir: "layouts", defaultLayout: "main" }))
    .set("view engine", "tpl")
    .set("views", dir)
    .use(viewMiddleware(dir), express.static(join(root, "dist")))
    .use("/lib", express.static(join(root, "node_modules")))
    .get("/site.js", (_, response) =>
      response.type("js").send(code.replace(/from "viewhound[^"]*"/g, 'from "/viewhound.min.js"')),
    );
}

export const shows = (page, selector, ...texts) =>
  expect.poll(() => page.locator(selector).allInnerTexts()).toEqual(texts);

export const hasAttributes = (page, selector, attributes) =>
  expect
    .poll(() =>
      page.evaluate(
        ([query, names]) => names.map((name) => document.querySelector(query)?.getAttribute(name)),
        [selector, Object.keys(attributes)],
      ),
    )
    .toEqual(Object.values(attributes));

/** A module that waits for ever the first time that it starts in a page, and not after that. */
export const SLOW_ONCE = `app.register("slow", class extends Module {
  start() {
    const data = window.hasWaited ? {} : new Promise(() => {});
    window.hasWaited = true;
    return Promise.all([this.render("done", data, "#inner"), this.render("done", data, this.element, { inject: "append" })]);
  }
});`;

/** From a page with that module as `#m`, follows its link while it waits, and goes back. */
export async function expectNoWaitAfterBack(page) {
  await hasAttributes(page, "#m", { class: "module slow loading", "aria-busy": "true" });
  await page.click("a");
  await shows(page, "h1", "Other");
  await page.goBack();
  await shows(page, "#inner", "done");
  await hasAttributes(page, "#m", { class: "module slow", "aria-busy": null });
  await hasAttributes(page, "#inner", { "aria-busy": null });
}
