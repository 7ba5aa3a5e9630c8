import { native } from "../../core/elements.js";
import type { Container } from "../container.js";
import { descendantsOf, matchesIn } from "../nodes.js";
import { type Html, parse } from "../parse.js";
import { Markup } from "./markup.js";
import { Outline } from "./outline.js";
import { GAP, Outliner } from "./outliner.js";
import { findRepeats } from "./repeats.js";
import { Spelling } from "./spelling.js";

/** What a view said in one render. */
export interface Reading {
  /** Empty if it came as nodes. */
  html: string;
  markup: Markup;
  /** The nodes that go into the page for a part that is new there. */
  nodeFor(part: Markup): Node;
}

/** The reference path. The given nodes go into the page, as their maker may hold on to them. */
export function readNodes(content: Node): Reading {
  const model = native(content).cloneNode(true);
  const nodes = descendantsOf(content);
  const originals = new Map(descendantsOf(model).map((copy, index) => [copy, nodes[index]]));
  return {
    html: "",
    markup: new Markup(model),
    nodeFor: (part) => originals.get(part.model) as Node,
  };
}

/**
 * The fast path: the browser parses only what differs from the last HTML. The markup is that which
 * a parse of the whole would give: where that is in doubt, the whole is parsed.
 */
export function readHtml(html: Html, target: Container, last?: Omit<Reading, "nodeFor">): Reading {
  if (typeof html !== "string" || !parsesInParts(target)) return readNodes(parse(html, target));
  const spelling = new Spelling(html);
  const repeats =
    last?.markup instanceof Outline ? findRepeats(spelling, last.html, last.markup) : [];
  const rest = [...repeats, undefined].map((repeat, index) =>
    html.slice(repeats[index - 1]?.end, repeat?.start),
  );
  const holder = parse(rest.join(GAP), target);
  const markup = hasSvgScript(holder) ? undefined : new Outliner(spelling, repeats).outline(holder);
  if (!markup) return repeats.length > 0 ? readHtml(html, target) : readNodes(holder);
  markup.loosen();
  return { html, markup, nodeFor: (part) => part.build() };
}

/** The fast path may put a copy into the page, and WebKit runs a copy of a script in SVG. */
function hasSvgScript(holder: Element): boolean {
  return matchesIn(holder, "script").some((script) => "ownerSVGElement" in script);
}

/** A default policy of Trusted Types may rewrite a part, and <html> adds a head and body to one. */
function parsesInParts(target: Container): boolean {
  const { trustedTypes } = globalThis as { trustedTypes?: { defaultPolicy: unknown } };
  return !trustedTypes?.defaultPolicy && native(target).nodeName !== "HTML";
}
