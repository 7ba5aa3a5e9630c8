import { copyFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { run } from "./run.js";

export const EXAMPLES = ["todomvc", "shop"];

/** Installs an example's dependencies, and viewhound from this tarball. */
export function install(cwd, tarball) {
  copyFileSync(tarball, join(cwd, "viewhound.tgz"));
  // npm would keep an older copy of the same version.
  rmSync(join(cwd, "node_modules/viewhound"), { recursive: true, force: true });
  run("npm", ["install", "--include=dev", "--no-package-lock", "--ignore-scripts"], { cwd });
}
