import { join } from "node:path";
import { gzipSync } from "node:zlib";
import * as esbuild from "esbuild";
import * as rolldown from "rolldown";
import { root } from "./run.js";

const from = (names, file) => `export ${names} from ${JSON.stringify(join(root, "dist", file))};`;
const CORE = from("{ ViewResolver, RenderingEngine }", "index.js");

const BUNDLERS = {
  async Rolldown(code) {
    const entry = {
      name: "entry",
      resolveId: (id) => (id === "entry" ? id : null),
      load: (id) => (id === "entry" ? code : null),
    };
    const output = { minify: true, comments: false };
    return (await rolldown.build({ input: "entry", plugins: [entry], write: false, output }))
      .output[0].code;
  },
  async esbuild(contents) {
    const options = {
      bundle: true,
      minify: true,
      format: "esm",
      legalComments: "none",
      write: false,
    };
    return (await esbuild.build({ stdin: { contents, resolveDir: root }, ...options }))
      .outputFiles[0].text;
  },
};

for (const [bundler, bundle] of Object.entries(BUNDLERS)) {
  const sizeOf = async (code) => gzipSync(await bundle(code), { level: 9 }).length;
  const core = await sizeOf(CORE);
  const added = async (file) => (await sizeOf(CORE + from("*", file))) - core;
  // A ceiling keeps a part that is over its budget from growing any further.
  const rows = [
    ["ViewResolver and RenderingEngine", core, 18_000, 20_100],
    ["viewhound/modules adds", await added("modules/index.js"), 7000, 7750],
    ["viewhound/patch adds", await added("dom/patch.js"), 5000, 7500],
    ["viewhound/morph adds", await added("dom/morph.js")],
    ["viewhound.min.js", await sizeOf(from("*", "bundle.js"))],
  ];
  console.log(`Minified by ${bundler}, and gzipped:`);
  for (const [name, bytes, budget, ceiling = budget] of rows) {
    const verdict = budget
      ? ` (${bytes > budget ? "OVER" : "within"} the budget of ${budget})`
      : "";
    console.log(`  ${name}: ${bytes} bytes${verdict}`);
    if (bytes > ceiling) process.exitCode = 1;
  }
}
