import { findElement, native } from "../core/elements.js";
import { quote, ViewError } from "../core/errors.js";
import { type Container, elementOf } from "../dom/container.js";

/** Where a render goes. A string is an id first, else a selector. */
export type Target = Container | string;

const NULL_HINT =
  " If it is from named() or find(), look for that data-name or selector in the module, outside nested ones.";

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
  const element = node && elementOf(node);
  if (!element || native(element).nodeType !== 1)
    return refuse(
      node?.constructor === Object
        ? "options stand in the target's place. They come fourth: render(view, data, undefined, options)."
        : `${node} is not an element or a shadow root.${node === null ? NULL_HINT : ""}`,
    );
  // An empty script would run the text that is put into it.
  const { nodeName } = native(node);
  if (/^(script|template)$/i.test(nodeName)) refuse(`a ${nodeName} element cannot hold a view.`);
  return node;
}
