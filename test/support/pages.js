import { onTestFinished } from "vitest";
import { launchChromium } from "../../scripts/browsers.js";

/** Kept with the worker, whose files each load this module anew. It ends with the worker. */
const CONTEXT = Symbol.for("viewhound.test.context");

async function launch() {
  const browser = await launchChromium("--renderer-process-limit=1");
  const context = await browser.newContext({ viewport: { width: 1200, height: 500 } });
  // This page keeps the one renderer alive between tests, which halves the time to open another.
  return { context, tools: await context.newCDPSession(await context.newPage()) };
}

/** Opens a URL in Chromium for the test, and collects its errors and requests. */
export async function open(url) {
  globalThis[CONTEXT] ??= launch();
  const { context, tools } = await globalThis[CONTEXT];
  const page = await context.newPage();
  onTestFinished(async () => {
    await page.close();
    await tools.send("Storage.clearDataForOrigin", {
      origin: new URL(url).origin,
      storageTypes: "all",
    });
    await tools.send("Network.clearBrowserCache");
  });
  const errors = [];
  const requests = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("request", (request) => requests.push(new URL(request.url()).pathname));
  await page.goto(url);
  return { page, errors, requests };
}
