import { spawn } from "node:child_process";
import { join } from "node:path";
import { afterAll, beforeAll } from "vitest";

/** Runs an installed example's server for a group of tests. The result gets its `url`. */
export function useExample(name, args, variables) {
  const site = {};
  let child;
  beforeAll(async () => {
    const env = { ...process.env, PORT: "0", NO_COLOR: "1", NODE_ENV: "development", ...variables };
    const cwd = join(process.env.EXAMPLES_DIR, name);
    child = spawn(process.execPath, args, { cwd, env, stdio: ["pipe", "pipe", "inherit"] });
    site.url = await new Promise((resolve, reject) => {
      child.on("exit", () => reject(new Error(`${name} ended before it served anything.`)));
      child.stdout.on("data", (text) => {
        const url = /http:\/\/127\S+/.exec(text)?.[0];
        if (url) resolve(url);
      });
    });
  });
  afterAll(() => child.kill());
  return site;
}
