import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { handlebars } from "../../src/providers/handlebars/index.js";
import { viewHandler } from "../../src/server/index.js";
import { folderOf } from "../support/node.js";

const headers = { accept: "application/vnd.viewhound+json" };
const ask = (handle, name, init) => handle(new Request(`http://site.test/views/${name}.tpl`, init));
const packOf = async (files, options) =>
  (await ask(viewHandler(folderOf(files), options), "a", { headers })).json();

test("a pack has no more templates than a view may", async () => {
  const files = { "a.tpl": "{{> b}}{{> c}}", "b.tpl": "{{> d}}", "c.tpl": "", "d.tpl": "" };
  const { templates } = await packOf(files, { limits: { templates: 3 } });
  expect(Object.keys(templates)).toEqual(["a", "b", "c"]);
});

test("only a partial that the view can do without is listed as missing", async () => {
  expect(await packOf({ "a.tpl": "{{> b}}" })).not.toHaveProperty("missing");
  const files = { "a.tpl": "{{#> b}}{{/b}}{{> c}}", "c.tpl": "" };
  const { templates, missing } = await packOf(files, { provider: handlebars() });
  expect([Object.keys(templates), missing]).toEqual([["a", "c"], ["b"]]);
});

test("past 64 MiB of answers, the oldest is read again", async () => {
  const names = Array.from({ length: 35 }, (_, i) => `t${i}`);
  const text = "x".repeat(2_000_000);
  const dir = folderOf(Object.fromEntries(names.map((name) => [`${name}.tpl`, text])));
  const handle = viewHandler(dir, { cache: true });
  const sizeOf = async (name) =>
    (await ask(handle, name, { method: "HEAD" })).headers.get("content-length");
  for (const name of names) await sizeOf(name);
  for (const name of ["t0", "t34"]) writeFileSync(join(dir, `${name}.tpl`), "new");
  expect([await sizeOf("t0"), await sizeOf("t34")]).toEqual(["3", "2000000"]);
});
