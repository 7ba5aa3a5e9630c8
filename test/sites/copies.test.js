import { join } from "node:path";
import express from "express";
import { expect, test } from "vitest";
import { root } from "../../scripts/run.js";
import { listen } from "../support/node.js";
import { open } from "../support/pages.js";

/** Runs a script in which `one` and `two` are separate copies of viewhound. */
async function withCopies(script) {
  const site = express()
    .get("/", (_, response) => response.send("<main></main>"))
    .use(express.static(join(root, "dist")));
  const { page } = await open((await listen(site)).origin);
  return page.evaluate(`(async () => {
    const [one, two] = await Promise.all([import("/viewhound.min.js?1"), import("/viewhound.min.js?2")]);
    const main = document.querySelector("main");
    const views = { form: '<input value="{{v}}"><p data-modules="m" class="{{v}}">{{v}}</p>' };
    const engineOf = ({ RenderingEngine, ViewResolver, memory }, inject) =>
      new RenderingEngine(new ViewResolver({ sources: [memory(views)] }), { inject });
    ${script}
  })()`);
}

test("the patch of another copy keeps what was typed while the render waited", async () => {
  const result = await withCopies(`const engine = engineOf(one, two.patch);
    await engine.render("form", { v: "a" }, main);
    const render = engine.render("form", Promise.resolve({ v: "b" }), main);
    main.firstChild.value = "typed";
    main.firstChild.dispatchEvent(new Event("input", { bubbles: true }));
    await render;
    return [main.firstChild.value, main.textContent];`);
  expect(result).toEqual(["typed", "b"]);
});

test("the latest call wins across copies, and their patches may take turns", async () => {
  const result =
    await withCopies(`const engines = [engineOf(one, one.patch), engineOf(two, two.patch)];
    const slow = engines[0].render("form", new Promise((resolve) => setTimeout(resolve, 20, { v: "old" })), main);
    const texts = [];
    for (const [i, v] of [[1, "a"], [0, "b"], [1, "a"]]) {
      await engines[i].render("form", { v }, main);
      texts.push(main.textContent);
    }
    return [(await slow).injected, ...texts, main.getAttribute("aria-busy")];`);
  expect(result).toEqual([false, "a", "b", "a", null]);
});

test("the morph of another copy leaves a module its classes, and its Module is refused", async () => {
  const result = await withCopies(`const engine = engineOf(one);
    await engine.render("form", { v: "a" }, main);
    await new one.Application({ modules: { m: class extends one.Module {} } }).start();
    const content = document.createRange().createContextualFragment('<input><p data-modules="m"></p>');
    two.morph(main, content);
    const faults = [];
    const onError = ({ message }) => faults.push(message);
    await new one.Application({ modules: { m: class extends two.Module {} }, onError }).start();
    return [main.lastChild.className, ...faults];`);
  expect(result).toEqual(["module m", expect.stringContaining("copy of viewhound")]);
});
