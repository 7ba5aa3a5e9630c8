import express from "express";
import { expect, test, vi } from "vitest";
import { listen } from "../support/node.js";
import { open } from "../support/pages.js";
import { deferred } from "../support/views.js";
import { example, shows, siteOf } from "./site.js";

async function visit() {
  const site = siteOf({
    views: { signup: example("html form"), outcome: example("html outcome") },
    script: example("js form"),
  });
  const signUp = vi.fn(({ email }) => (email.includes("@") ? [] : [`${email} has no @.`]));
  new Function("site", "express", "signUp", example("js form-server"))(site, express, signUp);
  return { ...(await open(`${(await listen(site)).origin}/signup`)), signUp };
}

test.each(["with", "before"])(
  "the form shows a refusal and a success, %s its script",
  async (when) => {
    const { page, errors } = await visit();
    if (when === "before") {
      await page.route("**/site.js", (route) => route.abort());
      await page.reload();
    }
    await page.evaluate("window.isFirstLoad = true");
    await shows(page, "#outcome p");
    for (const [email, message, left] of [
      ["<b>", "<b> has no @.", "<b>"],
      ["a@example.test", "Thank you!", ""],
    ]) {
      await page.fill("input", email);
      await page.click("button");
      await shows(page, "#outcome p", message);
      expect(await page.inputValue("input")).toBe(left);
    }
    expect([await page.evaluate("!!window.isFirstLoad"), errors]).toEqual([when === "with", []]);
  },
);

test("it is sent once, and again after a failure, which loses nothing", async () => {
  const { page, errors, signUp } = await visit();
  await page.fill("input", "a@example.test");
  await page.route("**/signup", (route) => route.abort(), { times: 1 });
  await page.click("button");
  await shows(page, "#outcome p", "That did not work. Please try again.");

  const saved = deferred();
  signUp.mockReturnValue(saved.promise);
  await page.click("button", { clickCount: 3 });
  await page.press("input", "Enter");
  saved.resolve([]);
  await shows(page, "#outcome p", "Thank you!");
  expect([signUp.mock.calls, errors]).toEqual([[[{ email: "a@example.test" }]], []]);
});
