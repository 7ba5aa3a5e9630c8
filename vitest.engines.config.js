// The tests of the DOM and the engine again, in Firefox and WebKit.
import { defineBrowserProvider } from "@vitest/browser";
import { defineConfig } from "vitest/config";
import { DRIVERS } from "./scripts/drivers.js";
import { BROWSER_PACKAGES } from "./vitest.config.js";

const provider = defineBrowserProvider({
  name: "system",
  providerFactory(project) {
    let page;
    return {
      name: "system",
      supportsParallelism: false,
      getCommandsContext: () => ({ page }),
      async openPage(_sessionId, url) {
        page ??= await DRIVERS[project.config.browser.name]();
        await page.goto(url);
      },
      close: () => page?.close(),
    };
  },
});

export default defineConfig({
  optimizeDeps: { include: BROWSER_PACKAGES },
  test: {
    include: ["test/{dom,engine}/*.browser.test.js"],
    testTimeout: 120_000,
    expect: { requireAssertions: true, poll: { timeout: 5000, interval: 10 } },
    browser: {
      enabled: true,
      headless: true,
      ui: false,
      // Fits the window: a frame that is scaled down scrolls by fractions.
      viewport: { width: 400, height: 400 },
      screenshotFailures: false,
      api: { host: "127.0.0.1" },
      provider,
      instances: Object.keys(DRIVERS).map((browser) => ({ browser })),
      commands: { press: ({ page }, keys) => page.press(keys) },
    },
  },
});
