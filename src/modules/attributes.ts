import { native } from "../core/elements.js";
import { messageOf } from "../core/errors.js";

export const MODULES = "[data-modules]";

/** The names in an attribute, which spaces or commas separate. */
export function wordsOf(element: Element, attribute: string): string[] {
  return [
    ...new Set(
      native(element)
        .getAttribute(attribute)
        ?.match(/[^\s,]+/g),
    ),
  ];
}

/** The attributes whose names start with `prefix`, by the rest: `user-id` becomes `userId`. */
export function prefixed(element: Element, prefix: string): [key: string, value: string][] {
  const names = native(element).getAttributeNames?.() ?? [];
  return names
    .filter((name) => name.startsWith(prefix))
    .map((name) => [
      name.slice(prefix.length).replace(/-([a-z])/g, (_, letter) => letter.toUpperCase()),
      native(element).getAttribute(name) as string,
    ]);
}

export function jsonOf(element: Element, attribute: string): Record<string, unknown> {
  try {
    const value = JSON.parse(native(element).getAttribute(attribute) || "{}");
    if (kindOf(value) !== "object") throw new Error(`it is ${JSON.stringify(value)}`);
    return value;
  } catch (cause) {
    throw new Error(`${attribute} is not a JSON object: ${messageOf(cause)}`, { cause });
  }
}

/** Like `typeof`, but it tells an array and `null` from an object. */
export function kindOf(value: unknown): string {
  return Array.isArray(value) ? "array" : value === null ? "null" : typeof value;
}

/** A node and all above it, through shadow roots. */
export function ancestry(node: Node): Element[] {
  const path: Node[] = [];
  for (let next: Node | null | undefined = node; next; ) {
    path.push(next);
    const { nodeType, host, parentNode }: ShadowRoot = native(next as ShadowRoot);
    next = nodeType === 11 ? host : parentNode;
  }
  return path as Element[];
}

/** The root of the nearest module above an element. */
export function ownerOf(element: Element): Element | null | undefined {
  const { parentElement, parentNode } = native(element);
  const parent = parentElement ?? (parentNode as ShadowRoot | null)?.host;
  return parent && native(parent).closest(MODULES);
}
