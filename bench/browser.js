import { once } from "node:events";
import { createServer } from "node:http";
import { fileURLToPath } from "node:url";
import { build } from "rolldown";
import { launchChromium } from "../scripts/browsers.js";

/** A file of bench/page as one script, which sets `globalThis.suite` to its exports. */
export async function bundle(file) {
  const { output } = await build({
    input: fileURLToPath(new URL(`page/${file}`, import.meta.url)),
    platform: "browser",
    write: false,
    logLevel: "silent",
    output: { format: "iife", name: "suite" },
  });
  return output[0].code;
}

/** Opens an empty page with that script in Chromium, and hands it to `work`. */
export async function inChromium(file, work) {
  const server = createServer((_request, response) => {
    // An isolated page gets a clock twenty times as fine.
    response.writeHead(200, {
      "content-type": "text/html",
      "cross-origin-opener-policy": "same-origin",
      "cross-origin-embedder-policy": "require-corp",
    });
    response.end("<!doctype html><body></body>");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const browser = await launchChromium("--js-flags=--expose-gc");
  try {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}`);
    await page.addScriptTag({ content: await bundle(file) });
    return await work(page, `Chromium ${browser.version()}`);
  } finally {
    await browser.close();
    server.close();
  }
}
