// Installs the package outside the checkout, packed and from git, and renders a view with each.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root, run } from "./run.js";

const PROGRAM = `
  import { RenderingEngine, ViewResolver } from "viewhound";
  import "viewhound/dist/viewhound.min.js";
  import "viewhound/handlebars/runtime";
  import "viewhound/modules";
  import "viewhound/morph";
  import "viewhound/mustache-js";
  import "viewhound/patch";
  import { files } from "viewhound/server";
  import "viewhound/vite";
  const engine = new RenderingEngine(new ViewResolver({ sources: [files("views")] }));
  process.stdout.write(await engine.renderToString("page", { who: "<you>" }));`;

const scratch = mkdtempSync(join(tmpdir(), "viewhound-package-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

run("npm", ["pack", "--silent", "--pack-destination", scratch]);
const tarball = join(scratch, readdirSync(scratch)[0]);
run("npm", ["exec", "--", "publint", "--strict", tarball]);
run("npm", ["exec", "--", "attw", "--profile", "esm-only", "--format", "ascii", tarball]);

for (const [kind, spec] of Object.entries({ packed: tarball, git: `git+${pathToFileURL(root)}` })) {
  const cwd = join(scratch, kind);
  mkdirSync(join(cwd, "views"), { recursive: true });
  const files = {
    "package.json": '{"type":"module"}',
    "main.js": PROGRAM,
    "views/page.tpl": "Hello, {{> who}}",
    "views/who.tpl": "{{who}}",
  };
  for (const [file, text] of Object.entries(files)) writeFileSync(join(cwd, file), text);
  run("npm", ["install", spec], { cwd });

  const output = (command, ...args) => execFileSync(command, args, { cwd, encoding: "utf8" });
  assert.equal(output(process.execPath, "main.js"), "Hello, &lt;you&gt;");
  assert.equal(
    output(join(cwd, "node_modules/.bin/viewhound"), "check"),
    "2 templates, no problems.\n",
  );
  console.log(`The ${kind} package renders a view.`);
}
