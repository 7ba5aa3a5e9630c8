import { describe, expect, test } from "vitest";
import { useExample } from "../support/examples.js";
import { useChromium } from "../support/pages.js";
import { deferred } from "../support/views.js";

const open = useChromium();

describe.each(["--development", "--production"])("the shop with %s", (mode) => {
  const site = useExample("shop", ["server/main.js", mode]);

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
    await press("Tab", "Tab", "Tab", "Tab", "Tab", "Enter", "Enter");
    await shows(".count, .total b", ["2", "€17.80"]);
    await press(...Array(7).fill("Tab"));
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

  test("German holds for the server's HTML and the page's alike", async () => {
    const { page, shows } = await visit("?language=de&q=matcha");
    await shows(".teas b", ["21,00\u00a0€"]);
    await page.click("text=Hinzufügen");
    await shows(".total", [expect.stringMatching(/Summe\s+21,00/)]);
  });
});
