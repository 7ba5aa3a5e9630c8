import { expect, test } from "vitest";
import { http, RenderingEngine, ViewResolver } from "../../src/index.js";
import { handlebars } from "../../src/providers/handlebars/index.js";
import { files, viewMiddleware } from "../../src/server/index.js";
import { folderOf, listen } from "../support/node.js";

const VIEWS = {
  "a.tpl": "{{>*kind}}",
  "b.tpl": "b{{> secret}}",
  "ok.tpl": "ok",
  "secret.tpl": "!",
};
const engineOn = (source, options) =>
  new RenderingEngine(new ViewResolver({ sources: [source], ...options }));
const guarding = (load) => (name, options) => (name === "secret" ? undefined : load(name, options));

test.each([
  ["a copy", (source) => ({ ...source, load: guarding(source.load) })],
  ["an heir", (source) => Object.assign(Object.create(source), { load: guarding(source.load) })],
  ["the source itself", (source) => Object.assign(source, { load: guarding(source.load) })],
  ["a copy's loadSync", (source) => ({ ...source, loadSync: guarding(source.loadSync) })],
])("a guard in %s of files() is never bypassed", async (_, wrap) => {
  const engine = engineOn(wrap(files(folderOf(VIEWS))));
  expect(() => engine.renderSync("secret")).toThrow(/not found|not loaded/);
  for (const render of [["a", { kind: "secret" }], ["b"]])
    await expect(engine.renderToString(...render)).rejects.toMatchObject({ code: "not-found" });
  expect(await engine.renderToString("a", { kind: "ok" })).toBe("ok");
});

test("a plain copy of files() still reads at once", () => {
  expect(engineOn({ ...files(folderOf(VIEWS)) }).renderSync("ok").html).toBe("ok");
});

test("a wrapper around http() sees each name of a pack, which is still one request", async () => {
  const provider = handlebars();
  const dir = folderOf({ ...VIEWS, "c.tpl": "{{> b}}{{#> extra}}none{{/extra}}" });
  const { origin, requests } = await listen(viewMiddleware(dir, { provider }));
  const source = http({ baseUrl: `${origin}/views` });
  const load = async (name) => {
    await null;
    return { secret: "?", extra: "+" }[name] ?? source.load(name);
  };
  expect([await engineOn({ load }, { provider }).renderToString("c"), requests]).toEqual([
    "b?+",
    ["/views/c.tpl"],
  ]);
});

test("a wrapper around both ways to load applies once", async () => {
  const source = files(folderOf(VIEWS));
  const both = {
    ...source,
    async load(...args) {
      return `(${await source.load.apply(this, args)})`;
    },
    loadSync: (...args) => `(${source.loadSync(...args)})`,
  };
  expect([await engineOn(both).renderToString("ok"), engineOn(both).renderSync("ok").html]).toEqual(
    ["(ok)", "(ok)"],
  );
});
