import type { Provider } from "../../core/template.js";
import { positionScope, withoutPositionsInOutline } from "./positions.js";
import { mustacheWith, type RenderingOptions } from "./provider.js";
import { inspector, refuse } from "./strict.js";

export interface MustacheOptions extends RenderingOptions {
  /**
   * Fails on a `{{value}}` that no scope has.
   * @default false
   */
  strict?: boolean;
  /**
   * Gives each item of a list JMustache's `-first`, `-last` and `-index`, which counts from 1.
   * @default false
   */
  positions?: boolean;
}

/** Mustache, with layouts and dynamic names. It generates no code, so it needs no `eval`. */
export function mustache(options: MustacheOptions = {}): Provider {
  const { delimiters = ["{{", "}}"], strict, positions } = options;
  if (!/^\S+ \S+$/.test([...delimiters].join(" "))) {
    throw new TypeError('"delimiters" must be two strings without spaces, such as ["<<", ">>"].');
  }
  const provider = mustacheWith(options, {
    inspector: strict ? inspector(refuse) : undefined,
    aroundItem: positions ? positionScope : undefined,
  });
  return positions ? withoutPositionsInOutline(provider) : provider;
}
