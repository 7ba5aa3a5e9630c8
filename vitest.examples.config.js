// The examples as scripts/check-examples.js has installed them.
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/examples/*.test.js"],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { requireAssertions: true, poll: { timeout: 10_000 } },
  },
});
