import { ViewError } from "../core/errors.js";
import { isThenable } from "../core/promises.js";
import { type Container, elementOf } from "./target.js";

/** Puts parsed HTML into a target in place of what it holds, as `morph` does. */
export type InjectFunction = (target: Container, content: DocumentFragment) => void;

/** How HTML goes into its target. `"outer"` replaces the target itself. */
export type Inject = "replace" | "append" | "prepend" | "outer" | InjectFunction;

/** Cleans HTML on its way into the page. It may return `TrustedHTML`. */
export type Sanitize = (html: string) => string | object;

export function replacesContent(inject: Inject): boolean {
  return inject !== "append" && inject !== "prepend";
}

/** Writes the HTML, and gives the node that now holds it or, for `"outer"`, its first element. */
export function write(target: Container, html: string | object, inject: Inject): Container {
  if (typeof html !== "string" && (!html || isThenable(html)))
    throw new TypeError('"sanitize" must return the HTML, at once.');
  if (inject === "outer") {
    const parent = target.parentNode as Container | null;
    if (!parent || (target as Element).matches("html,head,body"))
      throw new ViewError("no-target", '"outer" needs an element inside the body.');
    const content = parseHtml(html, parent);
    const first = content.firstElementChild;
    (target as Element).replaceWith(content);
    return first ?? parent;
  }
  const content = parseHtml(html, target);
  if (inject === "replace") target.replaceChildren(content);
  else if (typeof inject === "function") inject(target, content);
  else if (!replacesContent(inject)) target[inject](content);
  else
    throw new TypeError('"inject" must be "replace", "append", "prepend", "outer" or a function.');
  return target;
}

/**
 * The one place where a render's text becomes nodes. They are parsed under an element like the
 * target, so that rows, options and shapes come out right, and in a document where nothing loads.
 */
function parseHtml(html: string | object, target: Container): DocumentFragment {
  const { content } = target.ownerDocument.createElement("template");
  const like = elementOf(target);
  const parent = like
    ? content.ownerDocument.createElementNS(like.namespaceURI, like.localName)
    : content.ownerDocument.createElement("div");
  // A plain <select> would select its first option, which would then win over the user's choice.
  parent.setAttribute("multiple", "");
  parent.innerHTML = html as string;
  // That document runs no scripts, so it took the content of <noscript> for markup.
  for (const fallback of parent.querySelectorAll("noscript")) fallback.replaceChildren();
  while (parent.firstChild) content.append(parent.firstChild);
  return content;
}
