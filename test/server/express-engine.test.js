import { writeFileSync } from "node:fs";
import { join } from "node:path";
import express from "express";
import { expect, test } from "vitest";
import { ViewResolver } from "../../src/index.js";
import { expressEngine, viewMiddleware } from "../../src/server/index.js";
import { folderOf, listen } from "../support/node.js";

const VIEWS = {
  "post/detail.tpl":
    "{{<layout}}{{$body}}{{title}}{{>*kind}}{{cache}}{{settings}}{{/body}}{{/layout}}",
  "layout.tpl": "<main>{{$body}}{{/body}}</main>",
  "post/note.tpl": "1",
};

async function siteOf(views, data) {
  const app = express()
    .engine("tpl", expressEngine())
    .set("view engine", "tpl")
    .set("views", views);
  app.use(viewMiddleware([views].flat().at(-1)));
  app.get("/", (request, response) => response.render(request.query.view, data));
  app.use((error, _request, response, _next) => response.status(500).send(error.code));
  const { origin } = await listen(app);
  return { app, origin, get: async (view) => (await fetch(`${origin}/?view=${view}`)).text() };
}

test("res.render gives the HTML that the browser would", async () => {
  const data = { title: "<T>", kind: "./note" };
  const { origin, get } = await siteOf(folderOf(VIEWS), { ...data });
  const view = await new ViewResolver({ baseUrl: `${origin}/views` }).resolve("post/detail");
  expect([await get("post/detail"), await view.renderAsync(data)]).toEqual(
    Array(2).fill("<main>&lt;T&gt;1</main>"),
  );
});

test.each([
  [false, "2"],
  [true, "1"],
])('with "view cache" %s, an edit shows as %s', async (cache, expected) => {
  const dir = folderOf(VIEWS);
  const { app, get } = await siteOf(dir);
  app.set("view cache", cache);
  await get("post/note");
  writeFileSync(join(dir, "post/note.tpl"), "2");
  expect(await get("post/note")).toBe(expected);
});

test("of several folders the first wins, and data cannot move them", async () => {
  const { get } = await siteOf([folderOf({ "layout.tpl": "theme" }), folderOf(VIEWS)], {
    settings: { views: "/" },
  });
  expect(await get("post/detail")).toBe("theme");
});

test("faults go to Express's error handler, a view outside the folder among them", async () => {
  const { get } = await siteOf(
    join(folderOf({ "secret.tpl": "", "views/a.tpl": "{{>b}}" }), "views"),
  );
  expect([await get("a"), await get("../secret")]).toEqual(["not-found", "invalid-name"]);
});

test("an engine that was not called fails the request, and does not hang it", async () => {
  const app = express().engine("tpl", expressEngine).set("views", folderOf(VIEWS));
  expect((await new Promise((resolve) => app.render("layout.tpl", resolve))).message).toContain(
    "expressEngine()",
  );
});
