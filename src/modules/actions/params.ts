import { jsonOf, kindOf, prefixed, wordsOf } from "../attributes.js";
import type { Action } from "./action.js";

/** `path` leads from the action's element up to its module's root. */
export function paramsOf({ id, method }: Action, path: Element[]): Record<string, unknown> {
  const element = path[0] as Element;
  const inherited = path.flatMap((node) => prefixed(node, "data-action-param-"));
  const json = jsonOf(element, "data-action-params");
  // Foundry keys the parameters by action.
  const keyed = Object.keys(json).filter(
    (key) => key.includes(".") && kindOf(json[key]) === "object",
  );
  const own = keyed.includes(`${id}.${method}`) ? (json[`${id}.${method}`] as object) : {};
  const params = { ...Object.fromEntries(inherited.reverse()), ...json, ...own };
  const actions = wordsOf(element, "data-actions").map((word) => word.replace(/.*->|:[^.]*$/g, ""));
  // A method can still read such a key, but does not meet it among its parameters.
  for (const key of keyed)
    if (actions.includes(key)) Object.defineProperty(params, key, { enumerable: false });
  return params;
}
