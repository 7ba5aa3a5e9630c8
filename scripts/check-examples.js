// Installs each example outside the checkout from the packed package, builds it, and drives it.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { EXAMPLES, install } from "./examples.js";
import { root, run, runTool } from "./run.js";
import { pack, scratch } from "./scratch.js";

const tarball = pack();
for (const name of EXAMPLES) {
  const cwd = join(scratch, name);
  const filter = (path) => !/[/\\](node_modules|dist)$/.test(path);
  cpSync(join(root, "examples", name), cwd, { recursive: true, filter });
  install(cwd, tarball);
  run("npm", ["run", "build"], { cwd });
}
process.env.EXAMPLES_DIR = scratch;
runTool("vitest/vitest.mjs", ["run", "--config=vitest.examples.config.js"]);
