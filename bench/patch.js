import { inChromium } from "./browser.js";
import { mapValues } from "./page/measure.js";
import { table, target, times } from "./report.js";

const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

await inChromium("table.js", async (page, name) => {
  const rows = {};
  const growth = {};
  for (const operation of await page.evaluate("suite.operations")) {
    rows[operation] = await page.evaluate(
      (which) => globalThis.suite.measure(which, 11),
      operation,
    );
    const { small, large } = await page.evaluate(
      (which) => globalThis.suite.growth(which),
      operation,
    );
    growth[operation] = { "1,000 rows, ms": small, "10,000 rows, ms": large, "×": large / small };
  }
  const means = mapValues(rows.create, (_, contender) =>
    geometricMean(Object.values(rows).map((row) => row[contender] / row["lit-html"])),
  );
  table(`${name}: a table of 1,000 rows, ms, layout included`, { ...rows, "× lit-html": means });
  target("patch: times lit-html's time", means.patch, { atMost: 1.25 });
  target("patch: times Preact's time", means.patch / means.Preact, { atMost: 1 });
  table("patch on ten times the rows", growth);
  const factors = Object.values(growth).map((row) => row["×"]);
  target("cost of ten times the rows, geometric mean", geometricMean(factors), { atMost: 12 });
  target("cost of ten times the rows, worst operation", Math.max(...factors), { atMost: 12 });

  const devtools = await page.context().newCDPSession(page);
  await page.exposeFunction("heapSize", async () => {
    for (let i = 0; i < 3; i++) await devtools.send("HeapProfiler.collectGarbage");
    const { usedSize, embedderHeapUsedSize } = await devtools.send("Runtime.getHeapUsage");
    return usedSize + embedderHeapUsedSize;
  });
  const [before, after] = await page.evaluate("suite.endure(heapSize)");
  target("heap, DOM included, after 10,000 patches over before", after / before, { atMost: 1.05 });
});

await inChromium("comment.js", async (page, name) => {
  const ms = await page.evaluate("suite.measure()");
  times(`${name}: one comment of 1,000 changes, layout included`, ms);
  target("patch: times lit-html's time", ms.patch / ms["lit-html"], { atMost: 1.5 });
  target("morph: times as fast as replacement", ms.replace / ms.morph, { atLeast: 4 });
});
