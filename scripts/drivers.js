// Firefox and WebKit as the system has them. Playwright drives only builds of its own.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import puppeteer from "puppeteer-core";
import { firefoxPath, webkitPaths } from "./browsers.js";

/** Each opens one page, and gives `name`, `goto`, `evaluate`, `click`, `press` and `close`. */
export const DRIVERS = { firefox, webkit };

const WEBDRIVER_KEYS = { Tab: "\uE004", ArrowLeft: "\uE012" };

async function firefox() {
  const browser = await puppeteer.launch({ browser: "firefox", executablePath: firefoxPath() });
  const page = await browser.newPage();
  return {
    name: await browser.version(),
    goto: (url) => page.goto(url),
    evaluate: (work, ...args) => page.evaluate(work, ...args),
    click: (selector) => page.click(selector),
    async press(keys) {
      for (const key of keys) await page.keyboard.press(key);
    },
    close: () => browser.close(),
  };
}

async function webkit() {
  const { driver, browser, display } = webkitPaths();
  const port = await freePort();
  const child = spawn(display, ["-a", driver, `--port=${port}`], {
    detached: true,
    stdio: "ignore",
  });
  const stop = () => process.kill(-child.pid);
  process.on("exit", stop);

  async function send(path, body, method = "POST") {
    const response = await fetch(`http://127.0.0.1:${port}/${path}`, {
      method,
      body: body && JSON.stringify(body),
    });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`WebKit, ${path}: ${value.error}. ${value.message}`);
    return value;
  }
  const isUp = () => send("status", undefined, "GET").catch(() => false);
  for (let tries = 0; tries < 200 && !(await isUp()); tries++) await sleep(100);

  const options = { "webkitgtk:browserOptions": { binary: browser, args: ["--automation"] } };
  const { sessionId, capabilities } = await send("session", {
    capabilities: { alwaysMatch: options },
  });
  const command = (path, body = {}) => send(`session/${sessionId}/${path}`, body);
  return {
    name: `WebKitGTK ${capabilities.browserVersion}`,
    goto: (url) => command("url", { url }),
    evaluate: (work, ...args) =>
      command("execute/sync", { script: `return (${work})(...arguments)`, args }),
    async click(value) {
      const found = await command("element", { using: "css selector", value });
      await command(`element/${Object.values(found)[0]}/click`);
    },
    press(keys) {
      const actions = keys.flatMap((key) =>
        ["keyDown", "keyUp"].map((type) => ({ type, value: WEBDRIVER_KEYS[key] ?? key })),
      );
      return command("actions", { actions: [{ type: "key", id: "keyboard", actions }] });
    },
    async close() {
      await send(`session/${sessionId}`, undefined, "DELETE");
      process.off("exit", stop);
      stop();
    },
  };
}

async function freePort() {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}
