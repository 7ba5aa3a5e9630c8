import { findElement } from "../core/elements.js";
import { quote, ViewError } from "../core/errors.js";

/** A node whose children a render writes. */
export type Container = Element | ShadowRoot;

/** Where a render goes. A string is an id first, else a selector. */
export type Target = Container | string;

export function findTarget(target: Target | null, view: string): Container {
  const refuse = (reason: string): never => {
    throw new ViewError("no-target", reason, { chain: [view] });
  };
  const node =
    typeof target === "string"
      ? ((globalThis.document && findElement(target)) ??
        refuse(`no element has the id or selector ${quote(target)}.`))
      : target;
  // Not `instanceof`: the node may belong to a frame.
  if (!node || elementOf(node)?.nodeType !== 1)
    return refuse(`${node} is not an element or a shadow root.`);
  // An empty script would run the text that is put into it.
  if (/^(script|template)$/i.test(node.nodeName))
    refuse(`a ${node.nodeName} element cannot hold a view.`);
  return node;
}

/** The element itself, or the host of a shadow root. */
export function elementOf(node: Container): Element {
  return node.nodeType === 11 ? (node as ShadowRoot).host : (node as Element);
}
