import { expect, test, vi } from "vitest";
import { page } from "vitest/browser";
import { lazy, Module } from "../../src/modules/index.js";
import { started } from "../support/dom.js";
import { tick } from "../support/views.js";

const frames = () =>
  new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))).then(tick);

async function sleeper(attributes) {
  scrollTo(0, 0);
  const load = vi.fn(async () => class extends Module {});
  const { app, $ } = await started(
    `<div style="height:300vh"></div><p data-modules="m" ${attributes}>x</p>`,
    { modules: { m: lazy(load) } },
  );
  return { load, element: $("p"), isRunning: () => app.get($("p")) !== undefined };
}

test.each([
  ["visible", (element) => element.scrollIntoView()],
  ["any", (element) => element.scrollIntoView()],
  ["any", (element) => element.click()],
  ["mouseenter", (element) => element.dispatchEvent(new Event("mouseenter"))],
])('"%s" loads no code until it fires', async (trigger, fire) => {
  const { load, element, isRunning } = await sleeper(`data-module-lazyload="${trigger}"`);
  await frames();
  expect(load).not.toHaveBeenCalled();
  fire(element);
  await expect.poll(isRunning).toBe(true);
});

test('"idle" starts by itself, later', async () => {
  const { isRunning } = await sleeper('data-module-lazyload="idle"');
  expect(isRunning()).toBe(false);
  await expect.poll(isRunning).toBe(true);
});

test("a media query holds a module back, even once its trigger has fired", async () => {
  await page.viewport(400, 400);
  const { load, element, isRunning } = await sleeper(
    'data-module-media="(min-width: 600px)" data-module-lazyload="click"',
  );
  element.click();
  await frames();
  expect(load).not.toHaveBeenCalled();
  await page.viewport(800, 400);
  await expect.poll(isRunning).toBe(true);
});

test("a module that left the page is not woken", async () => {
  const { load, element } = await sleeper('data-module-lazyload="click"');
  element.remove();
  await tick();
  element.click();
  expect(load).not.toHaveBeenCalled();
});
