import { expect, test } from "vitest";
import { listen } from "../support/node.js";
import { open } from "../support/pages.js";
import { example, shows, siteOf } from "./site.js";

const answer = new Function(`return ${example("js navigation-server")}`)();

async function visit() {
  const site = siteOf({
    views: {
      posts: `<h1>Posts</h1><div style="height:2000px"></div>
        {{#ids}}<a id="to-{{.}}" href="/posts/{{.}}">{{.}}</a> {{/ids}}`,
      post: '<h1>Post {{id}}</h1><a href="/elsewhere">Elsewhere</a>',
      about: '<h1>About</h1><a id="home" href="/">Home</a>',
      failed: "<h1>Sorry ({{error.status}})</h1>",
    },
    script: example("js navigation"),
  })
    .get("/", (_, response) => answer(response, "posts", { ids: [1, "gone", "slow"] }))
    .get("/posts/1", (_, response) => answer(response, "post", { id: 1 }))
    .get("/posts/slow", () => {})
    .get("/about", (_, response) => response.render("about"))
    .get("/elsewhere", (_, response) => response.send("<h1>Elsewhere</h1>"));
  const { page, errors } = await open((await listen(site)).origin);
  await page.evaluate("window.isFirstLoad = true");
  return { page, errors, isFirstLoad: () => page.evaluate("window.isFirstLoad") };
}

test("a link renders its view with its title, and Back restores the scroll", async () => {
  const { page, errors, isFirstLoad } = await visit();
  await page.locator("#to-1").scrollIntoViewIfNeeded();
  const scrolled = await page.evaluate("scrollY");
  await page.click("#to-1");
  await shows(page, "h1", "Post 1");
  expect([await page.title(), await page.evaluate("location.pathname")]).toEqual([
    "Post 1",
    "/posts/1",
  ]);
  await page.goBack();
  await shows(page, "h1", "Posts");
  await expect.poll(() => page.evaluate("scrollY")).toBe(scrolled);
  expect([scrolled > 1000, await isFirstLoad(), errors]).toEqual([true, true, []]);
});

test("a later link aborts an earlier one, and a 404 has its page", async () => {
  const { page, errors } = await visit();
  const aborted = page.waitForEvent("requestfailed", (request) => request.url().endsWith("slow"));
  await Promise.all([page.waitForRequest(/slow/), page.$eval("#to-slow", (link) => link.click())]);
  await page.$eval("#to-gone", (link) => link.click());
  await aborted;
  await shows(page, "h1", "Sorry (404)");
  expect(errors).toEqual([]);
});

test("other links leave, and Back from there shows the page and not its JSON", async () => {
  const { page, isFirstLoad } = await visit();
  await page.click("#to-1");
  await page.click("text=Elsewhere");
  await shows(page, "h1", "Elsewhere");
  expect(await isFirstLoad()).toBe(undefined);
  await page.goBack();
  await shows(page, "h1", "Post 1");
});

test("without the API, links are ordinary links", async () => {
  const { page, errors, isFirstLoad } = await visit();
  await page.addInitScript("window.navigation = undefined");
  await page.reload();
  await page.evaluate("window.isFirstLoad = true");
  await page.click("#to-1");
  await shows(page, "h1", "Post 1");
  expect([await isFirstLoad(), errors]).toEqual([undefined, []]);
});

test("Back to a page that has no view in the script shows that page again", async () => {
  const { page } = await visit();
  await page.goto(new URL("/about", page.url()).href);
  await page.click("#home");
  await shows(page, "h1", "Posts");
  await page.evaluate("history.back()");
  await shows(page, "h1", "About");
});
