import { playwright } from "@vitest/browser-playwright";
import { defineConfig } from "vitest/config";
import { CHROMIUM_ARGS, chromiumPath } from "./scripts/browsers.js";

const launchOptions = { executablePath: await chromiumPath(), args: CHROMIUM_ARGS };

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: "node",
          include: ["test/**/*.test.js"],
          exclude: ["test/**/*.browser.test.js", "test/{examples,fixtures}/**"],
          testTimeout: 60_000,
          hookTimeout: 60_000,
          expect: { requireAssertions: true, poll: { timeout: 10_000 } },
        },
      },
      {
        optimizeDeps: { include: ["ky", "fast-check"] },
        test: {
          name: "chromium",
          testTimeout: 120_000,
          include: ["test/**/*.browser.test.js"],
          expect: { requireAssertions: true, poll: { timeout: 5000, interval: 10 } },
          browser: {
            enabled: true,
            headless: true,
            screenshotFailures: false,
            provider: playwright({ launchOptions }),
            instances: [{ browser: "chromium" }],
          },
        },
      },
    ],
  },
});
