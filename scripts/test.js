import { chromiumPath } from "./browsers.js";
import { runTool } from "./run.js";

// The tests of the command, the demo and the docs use the built package.
await import("./build.js");
process.env.CHROME_PATH = await chromiumPath();
runTool("vitest/vitest.mjs", ["run", ...process.argv.slice(2)]);
