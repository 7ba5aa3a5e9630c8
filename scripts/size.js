import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "rolldown";
import { root } from "./run.js";

const from = (names, file) => `export ${names} from ${JSON.stringify(join(root, "dist", file))};`;
const CORE = from("{ ViewResolver, RenderingEngine }", "index.js");

async function gzippedSize(code) {
  const { output } = await build({
    input: "entry",
    plugins: [
      {
        name: "entry",
        resolveId: (id) => (id === "entry" ? id : null),
        load: (id) => (id === "entry" ? code : null),
      },
    ],
    write: false,
    output: { minify: true, comments: false },
  });
  return gzipSync(output[0].code, { level: 9 }).length;
}

const core = await gzippedSize(CORE);
const added = async (file) => (await gzippedSize(CORE + from("*", file))) - core;
const rows = [
  ["ViewResolver and RenderingEngine", core, 16_000],
  ["viewhound/modules adds", await added("modules/index.js"), 6000],
  ["viewhound/morph adds", await added("engine/morph.js")],
  ["viewhound.min.js", await gzippedSize(from("*", "bundle.js"))],
];

for (const [name, bytes, budget] of rows) {
  const verdict = budget ? ` (${bytes > budget ? "OVER" : "within"} the budget of ${budget})` : "";
  console.log(`${name}: ${bytes} bytes, minified and gzipped${verdict}`);
  if (bytes > budget) process.exitCode = 1;
}
