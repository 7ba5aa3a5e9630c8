import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { root } from "./run.js";

const { env } = process;
const windowsFolders = [env.PROGRAMFILES, env["PROGRAMFILES(X86)"], env.LOCALAPPDATA].filter(
  Boolean,
);
const onWindows = (...paths) =>
  windowsFolders.flatMap((dir) => paths.map((path) => join(dir, path)));

/** Keeps Chromium from calling home, which is slow on a closed network. */
export const CHROMIUM_ARGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

function find(setting, commands, places) {
  if (env[setting]) {
    if (!existsSync(env[setting]))
      throw new Error(`${setting} is "${env[setting]}", which does not exist.`);
    return env[setting];
  }
  const folders = (env.PATH ?? "").split(delimiter);
  const onPath = commands.flatMap((command) => folders.map((dir) => join(dir, command)));
  return [...onPath, ...places].find((path) => existsSync(path));
}

function succeeds(command, ...args) {
  return (
    spawnSync(command, args, {
      stdio: "inherit",
      env: { ...env, DEBIAN_FRONTEND: "noninteractive" },
    }).status === 0
  );
}

function aptInstall(...names) {
  if (process.getuid?.() !== 0 || !existsSync("/etc/debian_version")) return false;
  console.log(`Installing ${names.join(", ")}…`);
  return (
    succeeds("apt-get", "update", "-qq") && succeeds("apt-get", "install", "-y", "-qq", ...names)
  );
}

/** The path of a Chromium, which is installed if there is none. */
export async function chromiumPath() {
  // The same engine without the browser's windows, which opens a page in a third of the time.
  const shell = "chromium-headless-shell";
  const look = () =>
    find(
      "CHROME_PATH",
      [
        shell,
        "chromium",
        "chromium-browser",
        "google-chrome",
        "google-chrome-stable",
        "microsoft-edge",
      ],
      [
        "/usr/bin/chromium",
        "/opt/google/chrome/chrome",
        "/snap/bin/chromium",
        "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
        "/Applications/Chromium.app/Contents/MacOS/Chromium",
        "/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge",
        ...onWindows(
          "Google/Chrome/Application/chrome.exe",
          "Microsoft/Edge/Application/msedge.exe",
        ),
      ],
    );
  if (look()) return look();
  const own = (await import("playwright")).chromium.executablePath();
  if (!existsSync(own) && !aptInstall(shell) && !aptInstall("chromium")) {
    succeeds(process.execPath, join(root, "node_modules/playwright/cli.js"), "install", "chromium");
  }
  return (
    look() ??
    [own].find(existsSync) ??
    fail('No Chromium found. Run "npx playwright install chromium", or set CHROME_PATH.')
  );
}

/** The path of a Firefox, which is installed if there is none and apt can. */
export function firefoxPath() {
  const look = () =>
    find(
      "FIREFOX_PATH",
      ["firefox-esr", "firefox"],
      [
        "/Applications/Firefox.app/Contents/MacOS/firefox",
        ...onWindows("Mozilla Firefox/firefox.exe"),
      ],
    );
  if (!look()) aptInstall("firefox-esr");
  return (
    look() ?? fail('No Firefox found. Run "sudo apt-get install firefox-esr", or set FIREFOX_PATH.')
  );
}

/** WebKitGTK's driver and browser, which are installed if they are missing and apt can. */
export function webkitPaths() {
  const look = () => {
    const libraries = ["/usr/libexec", "/usr/lib/x86_64-linux-gnu", "/usr/lib/aarch64-linux-gnu"];
    const places = libraries.map((dir) => join(dir, "webkit2gtk-4.1/MiniBrowser"));
    const paths = {
      driver: find("WEBKIT_DRIVER_PATH", ["WebKitWebDriver"], []),
      browser: find("WEBKIT_PATH", [], places),
      display: find("XVFB_RUN_PATH", ["xvfb-run"], []),
    };
    return Object.values(paths).every(Boolean) ? paths : undefined;
  };
  if (!look()) aptInstall("webkit2gtk-driver", "xvfb", "xauth");
  return (
    look() ?? fail('No WebKit found. Run "sudo apt-get install webkit2gtk-driver xvfb xauth".')
  );
}

export async function launchChromium(...args) {
  const { chromium } = await import("playwright");
  return chromium.launch({
    executablePath: await chromiumPath(),
    args: [...CHROMIUM_ARGS, ...args],
  });
}

function fail(message) {
  throw new Error(message);
}
