import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join, win32 } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** Runs a command, and ends this process if it fails. */
export function run(command, args, options = {}) {
  const { status, error, stdout } = spawnSync(...commandLine(command, args), {
    cwd: root,
    stdio: "inherit",
    ...options,
  });
  if (error) console.error(`Could not run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
  return stdout;
}

/** npm is a batch file on Windows. A shell would split its arguments at spaces, so Node runs its script. */
export function commandLine(command, args, { platform, execPath, env } = process) {
  if (command !== "npm" || platform !== "win32") return [command, args];
  const beside = win32.join(execPath, "../node_modules/npm/bin/npm-cli.js");
  const script = env.npm_execpath?.endsWith("npm-cli.js") ? env.npm_execpath : beside;
  return [execPath, [script, ...args]];
}

/** The same, for what the command prints. */
export function outputOf(command, args, options) {
  return run(command, args, { stdio: ["ignore", "pipe", "inherit"], encoding: "utf8", ...options });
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
