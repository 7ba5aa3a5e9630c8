import { inChromium } from "./browser.js";
import { target, times } from "./report.js";

await inChromium("morph.js", async (page, name) => {
  const ms = await page.evaluate("suite.measure()");
  times(`${name}: one comment of 1,000 changes, layout included`, ms);
  target("times as fast as replacement", ms.replace / ms.morph, { atLeast: 4 });
});
