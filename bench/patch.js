import { inChromium } from "./browser.js";
import { mapValues } from "./page/measure.js";
import { table, target, times } from "./report.js";

// Those of js-framework-benchmark.
const WEIGHTS = {
  create: 0.64,
  "replace all": 0.56,
  "update every tenth": 0.56,
  select: 0.19,
  swap: 0.13,
  "remove one": 0.53,
  "create ten times as many": 0.56,
  append: 0.55,
  clear: 0.42,
};

const sum = (values) => values.reduce((total, value) => total + value, 0);
const geometricMean = (values, weights = values.map(() => 1)) =>
  Math.exp(sum(values.map((value, i) => weights[i] * Math.log(value))) / sum(weights));

await inChromium("table.js", async (page, name) => {
  const rows = {};
  const growth = {};
  for (const operation of await page.evaluate("suite.operations")) {
    const isLarge = operation === "create ten times as many";
    rows[operation] = await page.evaluate(
      ([which, rounds]) => globalThis.suite.measure(which, rounds),
      [operation, isLarge ? 5 : 11],
    );
    if (isLarge) continue;
    const { small, large } = await page.evaluate(
      (which) => globalThis.suite.growth(which),
      operation,
    );
    growth[operation] = { "1,000 rows, ms": small, "10,000 rows, ms": large, "×": large / small };
  }
  const meansBy = (weights) =>
    mapValues(rows.create, (_, contender) =>
      geometricMean(
        Object.values(rows).map((row) => row[contender] / row["lit-html"]),
        weights,
      ),
    );
  const plain = meansBy(undefined);
  const weighted = meansBy(Object.keys(rows).map((operation) => WEIGHTS[operation]));
  table(`${name}: a table of 1,000 rows, ms, layout included`, {
    ...rows,
    "× lit-html, plain": plain,
    "× lit-html, weighted": weighted,
  });
  target("patch: times lit-html's time, weighted", weighted.patch, { atMost: 1.15 });
  target("patch: times lit-html's time, plain", plain.patch, { atMost: 1.3 });
  target("patch: times Preact's time, plain", plain.patch / plain.Preact, { atMost: 1 });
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
  const megabytes = {};
  for (const contender of await page.evaluate("suite.contenders")) {
    const bytes = await page.evaluate(
      (who) => globalThis.suite.weigh(who, globalThis.heapSize),
      contender,
    );
    megabytes[contender] = bytes / 2 ** 20;
  }
  table("What 1,000 rows add to the heap, DOM and layout included", { MB: megabytes });
  target("patch: times Preact's memory", megabytes.patch / megabytes.Preact, { atMost: 1 });

  const [before, after] = await page.evaluate("suite.endure(heapSize)");
  target("heap, DOM included, after 10,000 patches over before", after / before, { atMost: 1.05 });
});

await inChromium("comment.js", async (page, name) => {
  const ms = await page.evaluate("suite.measure()");
  times(`${name}: one comment of 1,000 changes, layout included`, ms);
  target("patch: times lit-html's time", ms.patch / ms["lit-html"], { atMost: 1.5 });
  target("morph: times as fast as replacement", ms.replace / ms.morph, { atLeast: 4 });
});
