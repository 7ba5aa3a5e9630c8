import { afterAll, beforeAll, onTestFinished } from "vitest";
import { launchChromium } from "../../scripts/browsers.js";

/** Starts Chromium for a test file. Gives a function that opens a URL and collects its errors. */
export function useChromium() {
  let browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());
  return async (url) => {
    const page = await browser.newPage({ viewport: { width: 1200, height: 500 } });
    onTestFinished(() => page.close());
    const errors = [];
    const requests = [];
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("request", (request) => requests.push(new URL(request.url()).pathname));
    await page.goto(url);
    return { page, errors, requests };
  };
}
