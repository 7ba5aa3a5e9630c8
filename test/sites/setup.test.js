import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { root } from "../../scripts/run.js";
import { viewHandler } from "../../src/server/index.js";
import { folderOf, node, projectOf } from "../support/node.js";
import { typeCheck } from "../support/types.js";
import { example } from "./site.js";

const { bin, exports, typesVersions, alias } = JSON.parse(readFileSync(join(root, "package.json")));

test("the manual's CommonJS app renders a page and serves its views", async () => {
  const cwd = projectOf(
    {
      "package.json": "{}",
      "app.js": example("js commonjs", "setup"),
      "views/page.tpl": "Hello, {{who}}",
      "main.js": `const server = require("./app.js").listen(0, "127.0.0.1", async () => {
        for (const path of ["/", "/views/page.tpl"])
          console.log(await (await fetch("http://127.0.0.1:" + server.address().port + path)).text());
        process.exit();
      });`,
    },
    "express",
  );
  expect(await node(["main.js"], { cwd })).toMatchObject({
    code: 0,
    stdout: "Hello, you\nHello, {{who}}\n",
  });
});

test.each([
  ["commonjs", "typescript5"],
  ["node20", "typescript"],
])("TypeScript with module: %s finds the types (%s)", async (module, compiler) => {
  const code = `import { ViewResolver } from "viewhound";
    import { handlebars } from "viewhound/handlebars";
    import { expressEngine } from "viewhound/server";
    new ViewResolver({ provider: handlebars() });
    // @ts-expect-error
    expressEngine({ layoutsDir: 1 });`;
  const options = { module, esModuleInterop: true };
  expect(await typeCheck({ "package.json": "{}", "app.ts": code }, options, compiler)).toBe("");
});

test("tools that do not read exports are told of each entry point", () => {
  const entries = Object.entries(exports).filter(([name, { types }]) => name !== "." && types);
  expect(typesVersions["*"]).toEqual(
    Object.fromEntries(entries.map(([name, { types }]) => [name.slice(2), [types]])),
  );
  const forPages = entries.filter(([name]) => !/server|vite|dist/.test(name));
  expect(alias).toEqual(Object.fromEntries(forPages.map(([name, entry]) => [name, entry.default])));
});

test("a copy that was not built says so, whichever entry point is imported", async () => {
  const cwd = folderOf({ "package.json": '{"type":"module"}' });
  cpSync(join(root, "entries"), join(cwd, "entries"), { recursive: true });
  const files = Object.values(exports).flatMap((entry) => entry.default ?? []);
  const paths = [...files.filter((file) => !file.endsWith(".min.js")), `./${bin.viewhound}`];
  const code = `for (const path of ${JSON.stringify(paths)})
    await import(path).catch(({ message }) => console.log(message.includes("is-not-built")));`;
  const { stdout } = await node(["--input-type=module", "-e", code], { cwd });
  expect(stdout).toBe("true\n".repeat(paths.length));
});

test("viewHandler tells workerd that its answers are encoded already", async () => {
  const made = vi.spyOn(globalThis, "Response");
  onTestFinished(() => made.mockRestore());
  const handle = viewHandler(folderOf({ "a.tpl": "text ".repeat(1000) }));
  await handle(
    new Request("http://127.0.0.1/views/a.tpl", { headers: { "accept-encoding": "gzip" } }),
  );
  expect(made.mock.lastCall[1]).toMatchObject({
    encodeBody: "manual",
    headers: { "content-encoding": "gzip" },
  });
});
