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

/** A lazy module whose code fails to load until `network.isUp`. */
async function flaky(attributes) {
  scrollTo(0, 0);
  const network = { isUp: false };
  const go = vi.fn();
  class M extends Module {
    go = go;
  }
  const load = vi.fn(async () => (network.isUp ? M : Promise.reject(new Error("offline"))));
  const page = await started(
    `<div style="height:300vh"></div><p data-modules="m" ${attributes}><button data-actions="m.go">x</button></p>`,
    { modules: { m: lazy(load) } },
  );
  return { ...page, network, load, go, M, element: page.$("p") };
}

test.each([
  ["mouseenter", (element) => element.dispatchEvent(new Event("mouseenter"))],
  ["visible", (element) => frames().then(() => element.scrollIntoView())],
])('after a failed load, the next "%s" tries again', async (trigger, fire) => {
  const { app, element, errors, load, network } = await flaky(`data-module-lazyload="${trigger}"`);
  fire(element);
  await expect.poll(() => errors).toMatchObject([{ code: "load" }]);
  network.isUp = true;
  await frames();
  expect([load.mock.calls.length, element.className]).toEqual([1, ""]);
  scrollTo(0, 0);
  await frames();
  fire(element);
  await expect.poll(() => app.get(element)).toBeDefined();
  expect([errors.length, element.className]).toEqual([1, "module m"]);
});

test("after a failed load an action tries again, and after two the browser does its default", async () => {
  const { $, errors, go, network } = await flaky("");
  async function click() {
    const event = new Event("click", { bubbles: true, cancelable: true });
    $("button").dispatchEvent(event);
    await tick();
    return [event.defaultPrevented, errors.length, go.mock.calls.length];
  }
  expect(await click()).toEqual([true, 2, 0]);
  expect(await click()).toEqual([false, 3, 0]);
  network.isUp = true;
  expect(await click()).toEqual([false, 3, 1]);
});

test("register() starts an element whose load has failed", async () => {
  const { app, element, M } = await flaky("");
  app.register("m", M);
  expect(app.get(element)).toBeInstanceOf(M);
});
