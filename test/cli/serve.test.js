import { once } from "node:events";
import { expect, test } from "vitest";
import { ViewResolver } from "../../src/index.js";
import { cli, folderOf, serving } from "../support/node.js";

test("serve answers on loopback with views and pages, and ends cleanly on SIGTERM", async () => {
  const cwd = folderOf({
    "views/a.tpl": "a{{>b}}",
    "views/b.tpl": "b",
    "site/index.html": "home",
    "site/docs/index.html": "docs",
    "site/app.js": "",
    "site/.env": "SECRET",
  });
  const { child, origin, port } = await serving(["--cors", "--public", "site"], cwd);
  const get = (path) => fetch(origin + path);

  expect((await new ViewResolver({ baseUrl: `${origin}/views` }).resolve("a")).render()).toBe("ab");
  expect((await get("/views/a.tpl")).headers.get("access-control-allow-origin")).toBe("*");
  expect([await (await get("/")).text(), await (await get("/docs")).text()]).toEqual([
    "home",
    "docs",
  ]);
  expect((await get("/app.js")).headers.get("content-type")).toMatch(/^text\/javascript/);
  expect([(await get("/.env")).status, (await get("/..%2fviews/a.tpl")).status]).toEqual([
    404, 400,
  ]);
  expect(await cli(["serve", "--port", port], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("in use"),
  });

  child.kill("SIGTERM");
  expect(await once(child, "exit")).toEqual([0, null]);
});
