import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** Runs a command, and ends this process if it fails. */
export function run(command, args, options = {}) {
  // npm is a batch file on Windows, which only a shell can start.
  const shell = command === "npm" && process.platform === "win32";
  const { status, error } = spawnSync(command, args, {
    cwd: root,
    stdio: "inherit",
    shell,
    ...options,
  });
  if (error) console.error(`Could not run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** Runs a script of an installed package, such as "vitest/vitest.mjs". */
export function runTool(script, args = []) {
  run(process.execPath, [join(root, "node_modules", script), ...args]);
}

export function installIfMissing(dir = root) {
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(dir, "package.json")));
  const names = Object.keys({ ...dependencies, ...devDependencies });
  if (names.every((name) => existsSync(join(dir, "node_modules", name)))) return;
  console.log("Installing dependencies…");
  run("npm", ["ci", "--include=dev", "--ignore-scripts"], { cwd: dir });
}
