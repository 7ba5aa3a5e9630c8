import { execFileSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { ViewResolver } from "../dist/index.js";
import { buildOf } from "../dist/tooling/build.js";
import { Survey } from "../dist/tooling/check.js";
import { root } from "../scripts/run.js";
import { folderOf, TEXT } from "./folders.js";
import { inTurns, mapValues } from "./page/measure.js";
import { table, target } from "./report.js";

async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** `sample(size)` gives a function to time. */
async function growth(sample, size, rounds) {
  const { small, large } = await inTurns(
    mapValues({ small: sample(size / 10), large: sample(size) }, (work) => () => timed(work)),
    rounds,
  );
  return { "a tenth, ms": small, "all, ms": large, "×": large / small };
}

function command(argumentsFor) {
  return (count) => {
    const name = (i) => `d${i % 100}/t${i}`;
    const text = (i) => TEXT + (i > 0 ? `{{> ${name(i >> 1)}}}` : "");
    const dir = folderOf(
      Object.fromEntries(Array.from({ length: count }, (_, i) => [`${name(i)}.tpl`, text(i)])),
    );
    return () =>
      execFileSync(process.execPath, [join(root, "dist/cli/bin.js"), ...argumentsFor(dir)]);
  };
}

const commands = {
  check: await growth(
    command((dir) => ["check", dir]),
    10_000,
    3,
  ),
  build: await growth(
    command((dir) => ["build", dir, "--out", folderOf({})]),
    10_000,
    3,
  ),
};
table("The command on 10,000 templates", commands);
for (const [name, row] of Object.entries(commands))
  target(`${name}: cost of ten times the templates`, row["×"], { atMost: 12 });

const shared = Array.from({ length: 40 }, (_, i) => `shared/p${i}`);
const page = TEXT + shared.map((name) => `{{> ${name}}}`).join("");
const site = folderOf({
  ...Object.fromEntries(shared.map((name) => [`${name}.tpl`, TEXT])),
  ...Object.fromEntries(Array.from({ length: 1000 }, (_, i) => [`page${i}.tpl`, page])),
});
const { manifest, files } = buildOf(new Survey({ dir: site }));
const sizeOf = (texts) => ({ files: texts.length, KB: texts.join("").length / 1000 });
const built = (isPack) =>
  [...files].filter(([file]) => file.startsWith("packs/") === isPack).map(([, text]) => text);
table("A build of 1,000 pages that each include the same 40 partials", {
  templates: sizeOf(built(false)),
  packs: sizeOf(built(true)),
  manifest: sizeOf([JSON.stringify(manifest)]),
  "its key for the packs": sizeOf([JSON.stringify(manifest.packs)]),
});

/** The command fails if the heap is too small for it. */
async function buildInSmallHeap(pages, partials, partialBytes) {
  const names = Array.from({ length: partials }, (_, i) => `shared/p${i}`);
  const text = names.map((name) => `{{> ${name}}}`).join("");
  const dir = folderOf({
    ...Object.fromEntries(names.map((name) => [`${name}.tpl`, "x".repeat(partialBytes)])),
    ...Object.fromEntries(Array.from({ length: pages }, (_, i) => [`page${i}.tpl`, i + text])),
  });
  const out = folderOf({});
  const line = [join(root, "dist/cli/bin.js"), "build", dir, "--out", out];
  const ms = await timed(() =>
    execFileSync(process.execPath, ["--max-old-space-size=256", ...line]),
  );
  const sizes = readdirSync(out, { recursive: true }).map((file) => statSync(join(out, file)).size);
  return { ms, MB: sizes.reduce((sum, size) => sum + size) / 1e6 };
}
table("Builds under a 256 MB heap", {
  "1,000 pages share 300 KB": await buildInSmallHeap(1000, 1, 300_000),
  "10,000 pages share 40 × 500 bytes": await buildInSmallHeap(10_000, 40, 500),
});

const fill = (unit, size) => unit.repeat(size / unit.length);
const TEMPLATES = {
  "ordinary markup": (size) => fill(TEXT, size),
  "one line of tags": (size) => fill("<b>{{title}}</b>{{#no}}{{/no}}", size),
  "one line of partials": (size) => fill("{{> leaf}} ", size),
  "a run of spaces": (size) => `${fill(" ", size)}{{title}}`,
  "a run of spaces in a tag": (size) => `{{title${fill(" ", size)}x}}`,
  "empty lines": (size) => fill("\n", size),
};
const rows = {};
for (const [name, textOf] of Object.entries(TEMPLATES)) {
  const sample = (size) => () => {
    const resolver = new ViewResolver({ sources: [] });
    resolver.add("leaf", "x");
    resolver.add("big", textOf(size));
    resolver.add("main", "  {{> big}}\n");
    return resolver.resolveSync("main").render({ title: "a" }).charCodeAt(0);
  };
  rows[name] = await growth(sample, 2_000_000, 5);
}
table("Parse and render of a 2 MB partial (linear is 10 ×, quadratic 100 ×)", rows);
