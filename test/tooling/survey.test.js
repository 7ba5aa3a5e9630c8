import { statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { buildOf, writeBuild } from "../../src/tooling/build.js";
import { Survey } from "../../src/tooling/check.js";
import { folderOf, linkTo } from "../support/node.js";

test("a loop of links is not listed, but a template may name a file through it", () => {
  const dir = folderOf({ "a.tpl": "{{> in/up/b}}", "in/b.tpl": "", "in/up": linkTo(".") });
  const { files, problems } = new Survey({ dir });
  expect([[...files.keys()], problems]).toEqual([["a", "in/b", "in/up/b"], []]);
});

test("a layout that a comment or the configuration names must exist", () => {
  const dir = folderOf({
    "a.tpl": "\n{{!< mian}}",
    "b.tpl": "{{!< main}}",
    "layouts/main.tpl": "",
  });
  const { problems } = new Survey({
    dir,
    layoutsDir: join(dir, "layouts"),
    defaultLayout: "something",
  });
  expect(problems.map(({ line, message }) => `${line} ${message}`)).toEqual([
    '1 Layout "layouts/something" not found.',
    '2 Layout "layouts/mian" not found. Did you mean "layouts/main"?',
  ]);
});

test("a second build leaves unchanged files alone, so that they keep their ETags", async () => {
  const [build, out] = [buildOf(new Survey({ dir: folderOf({ "a.tpl": "a" }) })), folderOf()];
  const inodesAfterBuild = async () => {
    await writeBuild(build, out);
    return ["manifest.json", build.manifest.templates.a.file].map(
      (file) => statSync(join(out, file)).ino,
    );
  };
  expect(await inodesAfterBuild()).toEqual(await inodesAfterBuild());
});
