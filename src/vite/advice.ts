// Runs in the page, in development alone, and says what production has no bytes for.
import { native } from "../core/elements.js";
import type { ViewError } from "../core/errors.js";
import { parseAction } from "../modules/actions/action.js";
import type { Application } from "../modules/application.js";
import { wordsOf } from "../modules/attributes.js";
import { INSPECTOR } from "../providers/mustache/provider.js";
import { inspector } from "../providers/mustache/strict.js";
import type { ViewResolver } from "../resolver/view-resolver.js";

/** The path at which Vite's server tells why a name is missing. */
export const HINT_PATH = "@viewhound/hint";

const said = new Set<string>();

function warn(message: string, key = message): void {
  if (!said.has(key)) console.warn(`viewhound: ${message}`);
  said.add(key);
}

/** What the strict mode would fail on, once for each place. */
export function adviseOnData(extension: string): void {
  const tell = inspector(({ view, line, column, reason }) => {
    const place = `${view}${extension}:${line}:${column}`;
    warn(`${place}: ${reason}`, place);
  });
  Object.assign(globalThis, { [INSPECTOR]: tell });
}

/** Adds the likely cause to the error of a view that is not found. */
export function adviseOnNames({ prototype }: typeof ViewResolver, base: URL, prefix: string): void {
  const { resolve } = prototype;
  const served = new URL(prefix, base).href.replace(/\/?$/, "/");

  async function causeOf({ view = "", chain, url }: ViewError): Promise<string> {
    const query = new URLSearchParams({ name: view, from: chain.at(-2) ?? "" });
    const { exists, hint } = await (await fetch(new URL(`${HINT_PATH}?${query}`, base))).json();
    const isAstray = url && !url.startsWith(served) && (exists || !hint);
    return isAstray
      ? ` The likely cause is a wrong "baseUrl": Vite serves the views at ${served}. "virtual:viewhound" has it.`
      : hint;
  }

  prototype.resolve = function (...call) {
    return resolve.apply(this, call).catch(async (error: ViewError) => {
      const cause = error?.code === "not-found" && (await causeOf(error).catch(() => ""));
      if (cause) {
        error.message += cause;
        warn(error.message);
      }
      throw error;
    });
  };
}

/** Other libraries use `data-module` and `data-action`, so only the names of our modules count. */
export function adviseOnAttributes({ prototype }: typeof Application): void {
  const { start } = prototype;
  const moduleOf = {
    "data-module": (word: string): string => word,
    "data-action": (word: string): string => Object(parseAction(word.replace("#", "."))).id,
  };
  prototype.start = function (root = document) {
    const look = (): void => {
      for (const [attribute, nameIn] of Object.entries(moduleOf)) {
        const selector = `[${attribute}]:not([${attribute}s])`;
        for (const element of native(root).querySelectorAll(selector)) {
          const word = wordsOf(element, attribute).find((one) => this.has(nameIn(one)));
          if (word) warn(`${attribute}="${word}" does nothing. The attribute is ${attribute}s.`);
        }
      }
    };
    return start.call(this, root).then(() => {
      new MutationObserver(look).observe(root, { subtree: true, childList: true });
      look();
    });
  };
}
