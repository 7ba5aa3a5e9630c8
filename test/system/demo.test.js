import { afterAll, beforeAll, expect, test } from "vitest";
import { startDemo } from "../../demo/server.js";
import { open } from "../support/pages.js";

let demo;
beforeAll(async () => {
  demo = await startDemo(0);
});
afterAll(() => demo.server.close().closeAllConnections());

const openPost = () => open(`${demo.url}?post=one-round-trip`);
const postViews = (requests) => requests.filter((path) => /views\/(post|layout)\//.test(path));

test("the list leads to a post with nested replies, under enforced Trusted Types", async () => {
  const { page, errors } = await open(demo.url);
  await page.click("text=One round trip at any depth");
  expect(await page.innerText("#comment-1 #comment-2 #comment-3 p")).toContain("<b>markup</b>");
  await expect(
    page.evaluate(() => document.body.insertAdjacentHTML("beforeend", "x")),
  ).rejects.toThrow("TrustedHTML");
  expect(errors).toEqual([]);
});

test("the post is one request from the view server, and one a file from the static host", async () => {
  const { page, requests } = await openPost();
  await page.waitForSelector("text=8 templates in 2 requests");
  expect(postViews(requests.splice(0))).toEqual(["/views/post/detail.tpl"]);
  await page.click("button[value=static]");
  await page.waitForSelector("text=8 templates in 8 requests");
  expect(postViews(requests)).toHaveLength(7);
});

test("the form renders on each key and keeps the text; the counter hears of the comment", async () => {
  const { page, errors } = await openPost();
  await page.fill("input", "Me");
  await page.locator("textarea").pressSequentially("a <b> c");
  expect(await page.innerText(".preview")).toBe("a <b> c");
  await page.press("input", "Enter");
  await page.waitForSelector(".count:text('5')");
  expect(await page.innerText("section > .comments > li:last-child p")).toBe("a <b> c");
  expect([await page.inputValue("input"), await page.inputValue("textarea"), errors]).toEqual([
    "",
    "",
    [],
  ]);
});

test("the two selection lists follow their own options", async () => {
  const { page } = await openPost();
  for (const choice of ["Yes", "No", "Layouts", "Forms"])
    await page.click(`button[value=${choice}]`);
  await expect
    .poll(() => page.locator(".poll [aria-pressed=true]").allInnerTexts())
    .toEqual(["No", "Layouts", "Forms"]);
});

test("one module's code and template load only when it scrolls into view", async () => {
  const { page, requests } = await openPost();
  const lazy = () => requests.filter((path) => path.includes("more"));
  await page.waitForSelector("text=Was this useful?");
  expect(lazy()).toEqual([]);
  await page.locator(".more").scrollIntoViewIfNeeded();
  await page.waitForSelector("text=More to read");
  expect(lazy()).toEqual(["/modules/more-posts.js", "/views/post/more.tpl"]);
});
