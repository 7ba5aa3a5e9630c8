// Runs the tests of the DOM, and drives the demo with the built bundle, in Firefox and WebKit.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { startDemo } from "../demo/server.js";
import { DRIVERS } from "./drivers.js";
import { runTool } from "./run.js";

/** Runs in the page: what depends most on the browser's parser and its wording of errors. */
async function probe() {
  const { memory, morph, RenderingEngine, ViewResolver } = await import("/lib/viewhound.min.js");
  const policy = globalThis.trustedTypes?.createPolicy("probe", { createHTML: (html) => html });
  const deep = `${"{{#x}}".repeat(250)}{{>deep}}${"{{/x}}".repeat(250)}`;
  const resolver = new ViewResolver({
    sources: [memory({ raw: "{{{.}}}", deep, native: "{{list.map}}" })],
  });
  const engine = new RenderingEngine(resolver, {
    sanitize: (html) => policy?.createHTML(html) ?? html,
  });
  const root = document.body.appendChild(document.createElement("div"));
  const $ = (selector) => root.querySelector(selector);

  await engine.render(
    "raw",
    "<table><tbody></table><svg><g></g></svg><select><option>a<option selected>b</select><script>window.ran = 1</script>",
    root,
  );
  await engine.render("raw", '<tr id="a"><td>1<tr id="b"><td>2', $("tbody"));
  const row = $("#b");
  await engine.render("raw", '<tr id="b"><td>3<tr id="a"><td>1', $("tbody"), { inject: morph });
  await engine.render("raw", '<rect width="7" height="5"/>', $("g"));
  await engine.render("raw", "<option>c", $("select"), { inject: "append" });
  return {
    rows: $("tbody").textContent,
    keptRow: $("tr") === row,
    width: $("g").getBBox().width,
    choice: $("select").value,
    ran: "ran" in window,
    native: await engine.renderToString("native", { list: [] }),
    overflow: await engine.renderToString("deep", { x: true }).catch(({ code }) => code),
  };
}

async function driveDemo(page, url) {
  const shows = async (selector, text) => {
    const read = () =>
      page.evaluate((query) => document.querySelector(query)?.textContent, selector);
    for (let tries = 0; tries < 200 && (await read()) !== text; tries++) await sleep(50);
    assert.equal(await read(), text);
  };

  await page.goto(`${url}?post=one-round-trip`);
  await page.evaluate(() => {
    window.errors = [];
    addEventListener("error", ({ message }) => window.errors.push(message));
  });
  await shows("#comment-1 #comment-2 #comment-3 strong", "A sceptic");
  await shows("button[value=Yes]", "Yes");
  await page.click("button[value=Yes]");
  await shows(".poll [aria-pressed=true]", "Yes");

  await page.click("input");
  await page.press([..."me", "Tab", ..."ac", "ArrowLeft", ..."1 b"]);
  await shows(".preview", "a1 bc");
  await page.click("form button");
  await shows("section > .comments > li:last-child p", "a1 bc");
  await shows(".count", "5");
  assert.equal(await page.evaluate(() => document.querySelector("textarea").value), "");

  await page.evaluate(() => document.querySelector(".more").scrollIntoView());
  await shows(".more h2", "More to read");
  assert.deepEqual(await page.evaluate(probe), {
    rows: "31",
    keptRow: true,
    width: 7,
    choice: "b",
    ran: false,
    native: "",
    overflow: "limit",
  });
  assert.deepEqual(await page.evaluate(() => window.errors), []);
}

const { server, url } = await startDemo(0);
for (const [engine, open] of Object.entries(DRIVERS)) {
  const page = await open();
  try {
    await driveDemo(page, url);
    console.log(`The demo works in ${page.name}.`);
  } finally {
    await page.close();
  }
  runTool("vitest/vitest.mjs", ["run", "--config=vitest.engines.config.js", `--project=${engine}`]);
}
server.close().closeAllConnections();
