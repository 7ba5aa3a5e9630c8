// Runs in the page, in development alone, and says what production has no bytes for.

import type { ViewError } from "../core/errors.js";
import { warnOnce } from "../core/warnings.js";
import { matchesIn } from "../dom/nodes.js";
import { actionOf } from "../modules/actions/action.js";
import type { Application } from "../modules/application.js";
import { wordsOf } from "../modules/attributes.js";
import type { ModuleError } from "../modules/errors.js";
import { inspectAll } from "../providers/mustache/strict.js";
import type { ViewResolver } from "../resolver/view-resolver.js";
import { eventHints, faultHints, startHints } from "./module-hints.js";

/** The path at which Vite's server tells why a name is missing. */
export const HINT_PATH = "@viewhound/hint";

/** What the strict mode would fail on, once for each place. The returned function ends it. */
export function adviseOnData(extension: string): () => void {
  return inspectAll(({ view, line, column, reason }) => {
    const place = `${view}${extension}:${line}:${column}`;
    warnOnce(`${place}: ${reason}`, place);
  });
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
        warnOnce(error.message);
      }
      throw error;
    });
  };
}

/** Tells of misspelt names in the attributes of modules, and of misspelt attributes. */
export function adviseOnAttributes({ prototype }: typeof Application): void {
  const { start } = prototype;
  const advised = new WeakSet<Application>();
  const tell = (hints: string[]): void => {
    for (const hint of hints) warnOnce(hint);
  };

  prototype.start = function (root = document) {
    if (!advised.has(this)) {
      advised.add(this);
      this.subscribe<ModuleError>("error.*", (error) => tell(faultHints(this, error)));
      this.subscribe<{ element: Element }>("module.started", ({ element }) =>
        tell(startHints(this, element)),
      );
    }
    const look = (): void => {
      tell(singulars(this, root));
      tell(matchesIn(root, '[data-actions*="->"]').flatMap(eventHints));
    };
    return start.call(this, root).then(() => {
      new MutationObserver(look).observe(root, { subtree: true, childList: true });
      look();
    });
  };
}

/** Other libraries use `data-module` and `data-action`, so only the names of our modules count. */
function singulars(app: Application, root: ParentNode): string[] {
  const moduleOf = {
    "data-module": (word: string): string => word,
    "data-action": (word: string): string => {
      const { id, fault } = actionOf(word.replace("#", "."));
      return fault ? "" : id;
    },
  };
  return Object.entries(moduleOf).flatMap(([attribute, nameIn]) =>
    matchesIn(root, `[${attribute}]:not([${attribute}s])`).flatMap((element) => {
      const word = wordsOf(element, attribute).find((one) => app.has(nameIn(one)));
      return word ? `${attribute}="${word}" does nothing. The attribute is ${attribute}s.` : [];
    }),
  );
}
