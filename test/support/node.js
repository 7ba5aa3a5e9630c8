import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { root } from "../../scripts/run.js";

export const BIN = join(root, "dist/cli/bin.js");

/** Stands for a file's content, and makes it a symbolic link. */
export const linkTo = (target) => ({ target });

/** A folder with these files, which lasts for the test. */
export function folderOf(files = {}) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), "viewhound-")));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  for (const [file, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, file)), { recursive: true });
    if (content.target) symlinkSync(content.target, join(dir, file));
    else writeFileSync(join(dir, file), content);
  }
  return dir;
}

/** Such a folder, in which the built package and the named tools can be imported. */
export function projectOf(files, ...tools) {
  const dir = folderOf({ "package.json": '{"type":"module"}', ...files });
  mkdirSync(join(dir, "node_modules"));
  symlinkSync(root, join(dir, "node_modules/viewhound"), "junction");
  for (const tool of tools)
    symlinkSync(join(root, "node_modules", tool), join(dir, "node_modules", tool), "junction");
  return dir;
}

/** A real server on loopback, which lasts for the test. */
export async function listen(listener) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request.url);
    listener(request, response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return { origin: `http://127.0.0.1:${server.address().port}`, requests, server };
}

/** The other cores have tests of their own, so the collector keeps to one. */
export async function node(args, { cwd, input = "" } = {}) {
  const child = spawn(process.execPath, ["--single-threaded-gc", ...args], {
    cwd,
    timeout: 60_000,
  });
  child.stdin.on("error", () => {}).end(input);
  const [stdout, stderr, [code]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, "close"),
  ]);
  return { code, stdout, stderr };
}

export const cli = (args, options) => node([BIN, ...args], options);

/** `viewhound serve` on a free port, which lasts for the test. */
export async function serving(args, cwd) {
  const child = spawn(process.execPath, [BIN, "serve", "--port", "0", ...args], { cwd });
  onTestFinished(() => child.kill());
  const [origin, port] = /http:\/\/127\.0\.0\.1:(\d+)/.exec((await once(child.stdout, "data"))[0]);
  return { child, origin, port };
}
