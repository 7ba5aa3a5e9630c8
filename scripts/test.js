import { chromiumPath } from "./browsers.js";
import { runTool } from "./run.js";

// The tests of the command, the demo and the docs use the built package.
await import("./build.js");
process.env.CHROME_PATH = await chromiumPath();
// Node reads these at every start, and the tests start hundreds that talk to loopback alone.
delete process.env.NODE_EXTRA_CA_CERTS;
runTool("vitest/vitest.mjs", ["run", ...process.argv.slice(2)]);
