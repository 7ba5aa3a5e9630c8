import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import express from "express";
import { build } from "vite";
import { describe, expect, test } from "vitest";
import { byContext } from "../../dist/escape/index.js";
import { mustache } from "../../dist/index.js";
import { handlebars } from "../../dist/providers/handlebars/index.js";
import { expressEngine } from "../../dist/server/index.js";
import viewhound from "../../dist/vite/index.js";
import { cli, listen, projectOf } from "../support/node.js";
import { open } from "../support/pages.js";

const DATA = { link: "javascript:f()" };
const HTML = '<a href="about:blank">';
const filesFor = (name, from) => ({
  "viewhound.config.js": `import { byContext } from "viewhound/escape";
    import { ${name} } from "${from}";
    export default { provider: ${name}({ escape: byContext }) };`,
  "views/post.tpl": '<a href="{{> link}}">',
  "views/link.tpl": "{{link}}",
  "data.json": JSON.stringify(DATA),
});

describe.each([
  ["mustache", "viewhound", mustache],
  ["handlebars", "viewhound/handlebars", handlebars],
])("%s escapes by context", (name, from, providerOf) => {
  test("in Express", async () => {
    const app = express()
      .engine("tpl", expressEngine({ provider: providerOf({ escape: byContext }) }))
      .set("views", join(projectOf(filesFor(name, from)), "views"))
      .get("/", (_request, response) => response.render("post.tpl", DATA));
    expect(await (await fetch((await listen(app)).origin)).text()).toBe(HTML);
  });

  test("in the command, which under --strict fails on a refused value", async () => {
    const cwd = projectOf(filesFor(name, from), "handlebars");
    const args = ["render", "post", "--data", "data.json"];
    expect(await cli(args, { cwd })).toMatchObject({ code: 0, stdout: HTML });
    expect(await cli([...args, "--strict"], { cwd })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("is not safe as a URL"),
    });
  });
});

test("precompiled views escape by context, under a strict CSP and with no compiler", async () => {
  const files = {
    ...filesFor("handlebars", "viewhound/handlebars"),
    "index.html": `<!doctype html><meta http-equiv="content-security-policy" content="script-src 'self'">
      <script type="module" src="/main.js"></script>`,
    "main.js": `import { ViewResolver } from "viewhound";
      import views from "virtual:viewhound";
      window.html = new ViewResolver(views).resolve("post").then((view) => view.render(${JSON.stringify(DATA)}));`,
  };
  const root = projectOf(files, "handlebars");
  const plugins = [viewhound({ precompile: true })];
  await build({ root, configFile: false, logLevel: "silent", plugins });
  const { page } = await open(
    (await listen(express().use(express.static(join(root, "dist"))))).origin,
  );
  await expect.poll(() => page.evaluate("window.html")).toBe(HTML);
  const assets = join(root, "dist/assets");
  const code = readdirSync(assets).map((file) => readFileSync(join(assets, file), "utf8"));
  expect(code.join()).not.toContain("Lexical error");
});
