import { native } from "../core/elements.js";
import { type Container, elementOf } from "./container.js";

/** Text, or `TrustedHTML`. */
export type Html = string | object;

const inertDocuments = new WeakMap<Document, Document>();

/**
 * The one place where a render's text becomes nodes. They are parsed as `target.innerHTML` would
 * parse them, but under a stand-in for the target, in a document where nothing loads or runs.
 */
export function parse(html: Html, target: Container): Element {
  const like = elementOf(target);
  const inert = inertDocument(native(target).ownerDocument);
  const holder = like ? inert.importNode(like) : inert.createElement("div");
  // The parser drops a form inside a form.
  if (like && native(like).closest("form")) inert.createElement("form").append(holder);
  // A plain <select> would select its first option, which would then win over the user's choice.
  holder.setAttribute("multiple", "");
  holder.innerHTML = html as string;
  // That document runs no scripts, so it took the content of <noscript> for markup.
  for (const fallback of native(holder).querySelectorAll("noscript")) fallback.replaceChildren();
  return holder;
}

export function parseFragment(html: Html, target: Container): DocumentFragment {
  const holder = native(parse(html, target));
  const fragment = holder.ownerDocument.createDocumentFragment();
  while (holder.firstChild) fragment.append(holder.firstChild);
  return fragment;
}

/** A copy has the page's quirks mode and, unlike a template's document, knows of forms above. */
function inertDocument(page: Document): Document {
  const inert = inertDocuments.get(page) ?? (native(page).cloneNode() as Document);
  inertDocuments.set(page, inert);
  return inert;
}
