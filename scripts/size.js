import { join } from "node:path";
import { gzipSync } from "node:zlib";
import * as esbuild from "esbuild";
import * as rolldown from "rolldown";
import { root } from "./run.js";

// While a part is over its limit, a ceiling just above its size keeps it from growing any further.
const WHOLE = { limit: 38_000, ceiling: 45_200 };
const ESCAPE = { limit: 4500, ceiling: 8500 };

const from = (names, file) => `export ${names} from ${JSON.stringify(join(root, "dist", file))};`;
const CORE = from("{ ViewResolver, RenderingEngine }", "index.js");
const PATCH = from("*", "dom/patch.js");
const MODULES = from("*", "modules/index.js");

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
  const added = async (code, base = CORE) => (await sizeOf(base + code)) - (await sizeOf(base));
  const rows = [
    [
      "The resolver, the engine, patch and the modules",
      await sizeOf(CORE + PATCH + MODULES),
      WHOLE,
    ],
    ["  ViewResolver and RenderingEngine", core],
    ["  viewhound/patch adds", await added(PATCH)],
    ["  viewhound/modules adds", await added(MODULES)],
    ["viewhound/morph adds", await added(from("*", "dom/morph.js"))],
    ["viewhound/escape adds", await added(from("*", "escape/index.js")), ESCAPE],
    ["viewhound.min.js", await sizeOf(from("*", "bundle.js"))],
  ];
  console.log(`Minified by ${bundler}, and gzipped:`);
  for (const [name, bytes, { limit, ceiling = limit } = {}] of rows) {
    const verdict = limit ? ` (${bytes > limit ? "OVER" : "within"} the limit of ${limit})` : "";
    console.log(`  ${name}: ${bytes} bytes${verdict}`);
    if (bytes > ceiling) process.exitCode = 1;
  }
}
