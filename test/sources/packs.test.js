import { expect, test } from "vitest";
import { http, memory, ViewResolver } from "../../src/index.js";
import { buildOf } from "../../src/tooling/build.js";
import { Survey } from "../../src/tooling/check.js";
import { folderOf, listen } from "../support/node.js";

const VIEWS = {
  "one.tpl": "1{{> a}}",
  "two.tpl": "2{{> a}}{{#more}}{{> two}}{{/more}}",
  "three.tpl": "3{{> a}}{{> c}}",
  "plain.tpl": "{{#more}}{{> plain}}{{/more}}",
  "a.tpl": "a{{> b}}",
  "b.tpl": "b",
  "c.tpl": "c",
};

async function deployed(isLost = () => false) {
  const { manifest, files } = buildOf(new Survey({ dir: folderOf(VIEWS) }));
  const { origin, requests } = await listen(({ url }, response) =>
    isLost(url) ? response.writeHead(404).end() : response.end(files.get(url.slice(1))),
  );
  const asked = () =>
    requests
      .splice(0)
      .map((url) => url.replace(/\..*/, ""))
      .sort();
  return { options: { baseUrl: origin, manifest }, asked };
}
const html = async (resolver, name) => (await resolver.resolve(name)).render({});

test("each view with partials that no other includes has a pack", async () => {
  expect(Object.keys((await deployed()).options.manifest.packs)).toEqual(["one", "three", "two"]);
});

test("a pack is taken when it saves requests, and not otherwise", async () => {
  const { options, asked } = await deployed();
  const resolver = new ViewResolver(options);
  expect([await html(resolver, "one"), asked()]).toEqual(["1ab", ["/packs/one"]]);
  expect([await html(resolver, "two"), asked()]).toEqual(["2ab", ["/two"]]);
  expect([await html(resolver, "three"), asked()]).toEqual(["3abc", ["/packs/three"]]);
  resolver.invalidate("b");
  expect([await html(resolver, "one"), asked()]).toEqual(["1ab", ["/b"]]);
});

test("with no cache, each render is one request", async () => {
  const { options, asked } = await deployed();
  const resolver = new ViewResolver({ ...options, cache: false });
  for (const _ of [1, 2])
    expect([await html(resolver, "three"), asked()]).toEqual(["3abc", ["/packs/three"]]);
});

test("an earlier source wins over a pack", async () => {
  const { options } = await deployed();
  expect(
    await html(new ViewResolver({ sources: [memory({ b: "B" }), http(options)] }), "one"),
  ).toBe("1aB");
});

test("a host without the packs still serves the view", async () => {
  const { options } = await deployed((url) => url.startsWith("/packs"));
  expect(await html(new ViewResolver(options), "three")).toBe("3abc");
});

test("a pack keeps to the limit of its reader", () => {
  const texts = Array.from({ length: 40 }, (_, i) => [
    `p${i}.tpl`,
    `${"é".repeat(40)}{{> p${i + 1}}}`,
  ]);
  const dir = folderOf({ ...Object.fromEntries(texts), "p40.tpl": "" });
  const { manifest, files } = buildOf(new Survey({ dir, limits: { templateBytes: 100 } }));
  expect(Buffer.byteLength(files.get(manifest.packs.p0))).toBeLessThanOrEqual(1600);
});
