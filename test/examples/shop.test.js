import { describe, expect, test } from "vitest";
import { useExample } from "../support/examples.js";
import { open } from "../support/pages.js";
import { deferred } from "../support/views.js";

async function fillIn(page, postcode) {
  const values = { name: "A Reader", email: "reader@example.test", postcode };
  for (const [id, value] of Object.entries(values)) await page.fill(`#${id}`, value);
}

describe("the shop with a query that takes ten minutes", () => {
  const site = useExample("shop", ["server/main.js", "--production"], { QUERY_MS: "600000" });

  test("its head and search form are on the screen meanwhile", async () => {
    const { page } = await open(`${site.url}teas/assam`);
    await page.goto(site.url, { waitUntil: "commit" });
    await page.fill("[name=q]", "typed");
    await page.waitForFunction('performance.getEntriesByName("first-contentful-paint").length');
    expect([await page.title(), await page.locator(".teas li").count()]).toEqual([
      "Leaf and Kettle",
      0,
    ]);
  });
});

describe.each(["--development", "--production"])("the shop with %s", (mode) => {
  const site = useExample("shop", ["server/main.js", mode], { QUERY_MS: "20" });

  async function visit(query = "") {
    const { page, errors } = await open(site.url + query);
    await page.waitForSelector("form.checkout");
    const shows = (selector, texts) =>
      expect.poll(() => page.locator(selector).allInnerTexts()).toEqual(texts);
    return { page, errors, shows };
  }

  test("modules take the server's page over, with its nodes and what was typed", async () => {
    const { page, errors, shows } = await visit();
    const script = deferred();
    await page.route(/main.*\.js/, (route) => script.promise.then(() => route.continue()));
    await page.reload({ waitUntil: "commit" });
    await page.fill("#name", "early");
    await page.fill("[name=q]", "sen");
    await page.evaluate('document.querySelector("#tea-sencha").mark = 1');
    script.resolve();
    await shows(".teas h2", ["Sencha"]);
    expect(await page.evaluate('document.querySelector("#tea-sencha").mark')).toBe(1);
    await page.fill("#email", "nope");
    await page.keyboard.press("Tab");
    await shows("#email-error", ["Enter an address with an @."]);
    expect([await page.inputValue("#name"), errors]).toEqual(["early", []]);
  });

  test("the search is debounced, cancels the older request, and shows a failure", async () => {
    const { page, errors, shows } = await visit();
    const cancelled = page.waitForEvent("requestfailed");
    const asked = [];
    page.on("request", (request) => asked.push(/search\?q=(.*)/.exec(request.url())?.[1] ?? []));
    await page.route("**/search?q=ass", () => {});
    await page.route("**/search?q=x", (route) => route.fulfill({ status: 500 }));
    await page.locator("[name=q]").pressSequentially("ass");
    await expect.poll(() => asked.flat()).toEqual(["ass"]);
    await page.fill("[name=q]", "x");
    expect((await cancelled).url()).toContain("q=ass");
    await shows("#results [role=alert]", ["The search failed. Type on to try again."]);
    await page.fill("[name=q]", "malty");
    await shows(".teas h2", ["Assam"]);
    expect(errors).toEqual([]);
  });

  test("an order by keyboard alone, typed on while the server validates", async () => {
    const { page, errors, shows } = await visit();
    await page.evaluate(() => {
      const start = document.startViewTransition.bind(document);
      document.startViewTransition = (change) => {
        window.hasTransition = true;
        return start(change);
      };
    });
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await press(...Array(6).fill("Tab"), "Enter", "Enter");
    await shows(".count, .total b", ["2", "€17.80"]);
    await press(...Array(12).fill("Tab"));
    for (const text of ["A Reader", "reader.example.test"]) {
      await page.keyboard.type(text, { delay: 60 });
      await press("Tab");
    }
    await page.keyboard.type("1234", { delay: 60 });
    await shows("#email-error", ["Enter an address with an @."]);
    await page.keyboard.type("5\n");
    await page.waitForSelector("#email:focus");
    const values = await page.$$eval("aside input", (all) => all.map(({ value }) => value));
    expect(values).toEqual(["A Reader", "reader.example.test", "12345"]);
    await page.fill("#email", "reader@example.test");
    await press("Enter");
    await shows(".thanks, .count", ["0", expect.stringMatching(/tea on \w+day, /)]);
    expect([await page.inputValue("#email"), await page.evaluate("hasTransition"), errors]).toEqual(
      ["", true, []],
    );
  });

  test("each tea has a page, with its title, and Back returns to the search and its scroll", async () => {
    const { page, errors, shows } = await visit();
    await page.setViewportSize({ width: 500, height: 500 });
    await page.fill("#name", "kept");
    await page.fill("[name=q]", "and");
    await shows(".teas h2", ["Assam", "Rooibos", "Darjeeling", "Matcha"]);
    await page.locator("text=Matcha").scrollIntoViewIfNeeded();
    const scrolled = await page.evaluate("scrollY");
    await page.click("text=Matcha");
    await expect.poll(() => page.title()).toBe("Matcha · Leaf and Kettle");
    await page.click(".tea button");
    await shows(".tea h2, .count", ["1", "Matcha"]);

    await page.goBack();
    await shows(".teas h2", ["Assam", "Rooibos", "Darjeeling", "Matcha"]);
    await expect.poll(() => page.evaluate("scrollY")).toBe(scrolled);
    const state = [await page.title(), await page.inputValue("#name"), scrolled > 0, errors];
    expect(state).toEqual(["Leaf and Kettle", "kept", true, []]);
  });

  test.each([
    ["teas/assam", 200, "Assam"],
    ["teas/coffee", 404, "We have no such tea."],
  ])("%s is the same from the server and in the page", async (path, status, heading) => {
    const { page, errors } = await visit();
    const title = `${heading} · Leaf and Kettle`;
    await page.evaluate((url) => navigation.navigate(url).finished.then(() => {}), `/${path}`);
    const shown = async () => [await page.title(), await page.innerHTML("#content")];
    const rendered = await shown();
    expect(rendered).toEqual([title, expect.stringContaining(heading)]);
    expect([(await page.reload()).status(), await shown(), errors]).toEqual([status, rendered, []]);
  });

  test("an order is sent once, and again after a failure, which loses nothing", async () => {
    const { page, errors, shows } = await visit("teas/assam");
    await page.click(".tea button");
    await shows(".count", ["1"]);
    await fillIn(page, "12345");
    await page.route("**/order", (route) => route.abort(), { times: 1 });
    await page.click(".primary");
    await shows("aside [role=alert]", ["That did not reach us. Please try again."]);
    const orders = [];
    page.on("request", (request) => request.url().endsWith("/order") && orders.push(request));
    await page.click(".primary", { clickCount: 3 });
    await shows(".thanks, .count", ["0", expect.stringContaining("Thank you!")]);
    expect([orders.length, errors]).toEqual([1, []]);
  });

  test("links and the form work before the script has loaded", async () => {
    const { page, shows } = await visit();
    await page.click("#tea-assam button");
    await shows(".count", ["1"]);
    await page.route(/main.*\.js/, (route) => route.abort());
    await page.reload();
    await page.click("text=Oolong");
    await shows(".tea h2", ["Oolong"]);
    await fillIn(page, "1");
    await page.click(".primary");
    await shows("#postcode-error", ["Enter five digits."]);
    await page.fill("#postcode", "12345");
    await page.click(".primary");
    await shows(".thanks, .count", ["0", expect.stringContaining("Thank you!")]);
  });

  test("German holds for the server's HTML and the page's alike", async () => {
    const { page, shows } = await visit("?language=de&q=matcha");
    await shows(".teas b", ["21,00\u00a0€"]);
    await page.click("text=Hinzufügen");
    await shows(".total", [expect.stringMatching(/Summe\s+21,00/)]);
  });
});
