import { describe, expect, test } from "vitest";
import { listen } from "../support/node.js";
import { open } from "../support/pages.js";
import { example, expectNoWaitAfterBack, SLOW_ONCE, shows, siteOf } from "./site.js";

const VIEWS = {
  teas: "{{#teas}}{{> tea}}{{/teas}}",
  tea: '<li hx-get="/note">{{.}}</li>',
  failed: "<li>Sorry ({{error.status}})</li>",
  other: "<h1>Other</h1>",
  done: "done",
};

async function visit(library, html, script = "") {
  const site = siteOf({
    head: `<script src="/lib/${library}/dist/htmx.js"></script>`,
    views: { ...VIEWS, page: html },
    script,
  })
    .get("/", (_, response) => response.render("page"))
    .get("/part", (_, response) => response.send(html))
    .get("/other", (_, response) => response.render("other"))
    .get("/note", (_, response) => response.send("Malty"))
    .get("/teas.json", (_, response) => response.json({ teas: ["<Assam>"] }));
  return open((await listen(site)).origin);
}

describe.each([
  [2, "htmx2"],
  [4, "htmx.org"],
])("htmx %i", (version, library) => {
  test("a view renders a request's JSON or its failure, and its hx- attributes work", async () => {
    const script = example("js htmx") + example(`js htmx${version}`);
    const { page, errors } = await visit(library, example("html htmx"), script);
    for (const _ of [1, 2]) {
      await page.click("button");
      await shows(page, "li", "<Assam>");
      await page.click("li");
      await shows(page, "li", "Malty");
    }
    await page.route("**/teas.json", (route) => route.fulfill({ status: 503 }));
    await page.click("button");
    await shows(page, "li", "Sorry (503)");
    expect(errors).toEqual([]);
  });

  test("after Back, a module that was waiting is so no longer", async () => {
    const html = `<a href="/other" hx-boost="true">Go</a>
      <div id="m" data-modules="slow"><p id="inner"></p></div>`;
    const { page, errors } = await visit(library, html, SLOW_ONCE);
    await expectNoWaitAfterBack(page);
    expect(errors).toEqual([]);
  });

  test("a module that is swapped for one with its id has its classes once htmx has settled", async () => {
    const html =
      '<button hx-get="/part" hx-target="main">Go</button><p id="m" data-modules="m"></p>';
    const { page } = await visit(library, html, 'app.register("m", class extends Module {});');
    await page.evaluate(`new Promise((resolve) => {
      for (const type of ["htmx:afterSettle", "htmx:after:settle"]) addEventListener(type, () => resolve());
      document.querySelector("button").click();
    })`);
    expect(await page.getAttribute("#m", "class")).toBe("module m");
  });
});

test("hx-morph-skip keeps a module's content through htmx 4's morph", async () => {
  const html = `<button hx-get="/part" hx-target="main" hx-swap="innerMorph">Go</button>
    <p id="m" data-modules="m" hx-morph-skip></p>`;
  const script =
    'app.register("m", class extends Module { start() { return this.render("done"); } });';
  const { page } = await visit("htmx.org", html, script);
  await shows(page, "#m", "done");
  await page.evaluate(`new Promise((resolve) => {
    addEventListener("htmx:after:settle", () => resolve());
    document.querySelector("button").click();
  })`);
  expect(await page.innerText("#m")).toBe("done");
});
