import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { run } from "./run.js";

/** A folder outside the checkout, which lasts as long as the process. Its path has a space. */
export const scratch = mkdtempSync(join(tmpdir(), "viewhound check-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

/** Packs viewhound, and gives the path of the tarball. */
export function pack() {
  const folder = mkdtempSync(join(scratch, "pack-"));
  run("npm", ["pack", "--silent", "--pack-destination", folder]);
  return join(folder, readdirSync(folder)[0]);
}

/** A user's project with these files. */
export function projectOf(name, files) {
  const cwd = join(scratch, name);
  for (const [file, text] of Object.entries({ "package.json": '{"type":"module"}', ...files })) {
    mkdirSync(dirname(join(cwd, file)), { recursive: true });
    writeFileSync(join(cwd, file), text);
  }
  return cwd;
}
