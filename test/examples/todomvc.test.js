import { describe, expect, test } from "vitest";
import { useExample } from "../support/examples.js";
import { open } from "../support/pages.js";

describe.each(["dev", "preview"])("under vite %s", (command) => {
  const site = useExample("todomvc", [
    "node_modules/vite/bin/vite.js",
    command,
    "--host",
    "127.0.0.1",
  ]);

  async function withTodos(...titles) {
    const { page, errors } = await open(site.url);
    await page.waitForSelector(".new-todo:focus");
    for (const title of titles) {
      await page.keyboard.type(title);
      await page.keyboard.press("Enter");
    }
    const shows = (selector, texts) =>
      expect.poll(() => page.locator(selector).allTextContents()).toEqual(texts);
    return { page, errors, shows, lists: (...texts) => shows(".todo-list label", texts) };
  }

  test("todos are added, trimmed, counted and kept", async () => {
    const { page, errors, shows, lists } = await withTodos("   ");
    await shows(".main, .footer", []);
    await page.keyboard.type(' <b>"one" \n');
    await shows(".todo-count", ["1 item left"]);
    await page.keyboard.type("two\n");
    await shows(".todo-count", ["2 items left"]);
    await page.reload();
    await lists('<b>"one"', "two");
    expect(errors).toEqual([]);
  });

  test("todos are completed, filtered and cleared", async () => {
    const { page, shows, lists } = await withTodos("a", "b", "c");
    await page.check("li:has-text('b') .toggle");
    await page.click("a:text('Active')");
    await lists("a", "c");
    await page.click("a:text('Completed')");
    await page.reload();
    await lists("b");
    await shows(".selected", ["Completed"]);
    await page.goBack();
    await lists("a", "c");
    await page.click("a:text('All')");
    await page.click("[for=toggle-all]");
    await shows(".todo-list :has(> :checked) label", ["a", "b", "c"]);
    await page.uncheck(".toggle >> nth=0");
    await expect.poll(() => page.isChecked("#toggle-all")).toBe(false);
    await page.click(".clear-completed");
    await lists("a");
    await shows(".clear-completed", []);
    await page.hover(".todo-list li");
    await page.click(".destroy");
    await shows(".main", []);
  });

  test("an edit is saved by Enter and by leaving, dropped by Escape, and deletes if empty", async () => {
    const { page, errors, lists } = await withTodos("a", "b");
    const edit = async (text, key) => {
      await page.dblclick(".todo-list label >> nth=0");
      await page.waitForSelector(".editing .edit:focus");
      await (text ? page.keyboard.type(text) : page.fill(".edit", " "));
      await page.keyboard.press(key);
      await page.waitForSelector(".edit", { state: "detached" });
    };
    await edit("1 ", "Enter");
    await edit("2", "Tab");
    await edit("3", "Escape");
    await lists("a12", "b");
    await edit("", "Enter");
    await lists("b");
    expect(errors).toEqual([]);
  });
});
