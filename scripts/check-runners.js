// Runs a module's test on the packed package in vitest, with jsdom and happy-dom, and in Jest.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root, run } from "./run.js";
import { pack, projectOf } from "./scratch.js";

// The latest versions that run on the oldest Node that we support.
const TOOLS = ["vitest@4", "jsdom@26", "happy-dom@21", "jest@30", "jest-environment-jsdom@30"];

const cwd = projectOf("runners", {
  "setup.js": /```js jest\n(.*?)```/s.exec(readFileSync(join(root, "docs/modules.md"), "utf8"))[1],
  "jest.config.js": 'export default { testEnvironment: "jsdom", setupFiles: ["./setup.js"] };',
  "vite.config.js":
    'import viewhound from "viewhound/vite"; export default { plugins: [viewhound()] };',
  "views/page.tpl": "Hello, {{> who}}",
  "views/who.tpl": "{{who}}",
});
cpSync(join(root, "test/fixtures/runners"), cwd, { recursive: true });
run("npm", ["install", "--ignore-scripts", pack(), ...TOOLS], { cwd });

const vitest = (...args) =>
  run(process.execPath, ["node_modules/vitest/vitest.mjs", "run", "--globals", ...args], { cwd });
vitest("--environment=jsdom");
vitest("--environment=happy-dom");
vitest("--environment=node", "virtual");
run(
  process.execPath,
  ["--experimental-vm-modules", "node_modules/jest/bin/jest.js", "module.test"],
  { cwd },
);
