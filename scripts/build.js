// Runs as `postprepare`, which an install from git triggers too, and npm does not warn of.
import { chmodSync, copyFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { installIfMissing, root, runTool } from "./run.js";

installIfMissing();
const { build } = await import("rolldown");
const dist = join(root, "dist");

rmSync(dist, { recursive: true, force: true });
runTool("typescript/bin/tsc");
copyFileSync(join(root, "src/vite/client.d.ts"), join(dist, "vite/client.d.ts"));
chmodSync(join(dist, "cli/bin.js"), 0o755);
// Each file of `entries` imports this, which sorts first. Yarn 1 and Bun install from git without a build, and
// npm warns of every script that could stop them, so the name of the missing file has to tell.
writeFileSync(
  join(dist, "_viewhound-is-not-built--install-the-tarball-from-npm-pack.js"),
  "export {};\n",
);

const credits = ["ky/license"].map((file) => {
  const copyright = /Copyright .*/.exec(readFileSync(join(root, "node_modules", file), "utf8"));
  return `${file.split("/")[0]} (MIT), ${copyright}`;
});
await build({
  input: join(dist, "bundle.js"),
  output: {
    file: join(dist, "viewhound.min.js"),
    minify: true,
    comments: false,
    postBanner: `/*! viewhound (MIT). Includes ${credits.join("; ")} */`,
  },
});
