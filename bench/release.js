// Today's default path beside that of the last release, in one run.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root, run, runTool } from "../scripts/run.js";
import { inChromium } from "./browser.js";
import { table, target } from "./report.js";

const RELEASE = "77926dc";
const dir = join(root, "bench/node_modules/.release");

rmSync(dir, { recursive: true, force: true });
mkdirSync(dir, { recursive: true });
run("git", ["archive", "--output", join(dir, "src.tar"), RELEASE, "src", "tsconfig.json"]);
run("tar", ["-xf", "src.tar"], { cwd: dir });
writeFileSync(join(dir, "package.json"), '{ "type": "module" }');
runTool("typescript/bin/tsc", ["--project", dir, "--noCheck"]);

function report(where, rows) {
  table(`${where}: today beside ${RELEASE}`, rows);
  for (const [name, { ratio }] of Object.entries(rows))
    target(`${name}: times the release's time`, ratio, { atMost: 1.03 });
}

report("Node", await (await import("./page/release.js")).measure());
await inChromium("release.js", async (page, name) =>
  report(name, await page.evaluate("suite.measure()")),
);
