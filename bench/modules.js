import { inChromium } from "./browser.js";
import { target, times } from "./report.js";

await inChromium("modules.js", async (page, name) => {
  const ms = await page.evaluate("suite.measure()");
  const [ours, theirs, tenfold] = Object.values(ms);
  times(`${name}: starting modules with one action each`, ms);
  target("times as fast as Stimulus", theirs / ours, { atLeast: 1 });
  target("cost of ten times the modules", tenfold / ours, { atMost: 12 });
  const shadows = await page.evaluate("suite.measureShadows()");
  times(`${name}: stopping modules with a shadow root each`, shadows);
  target("cost of four times the modules", shadows["4,000"] / shadows["1,000"], { atMost: 4.8 });
  const { made, alive } = await page.evaluate("suite.retained()");
  target(`modules and elements retained, of ${made} in 1,000 renders`, alive, { atMost: 0 });
});
