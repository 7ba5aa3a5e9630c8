import type { Provider } from "../../core/template.js";
import { mustacheWith, type RenderingOptions } from "./provider.js";
import { inspector, refuse } from "./strict.js";

export interface MustacheOptions extends RenderingOptions {
  /**
   * Fails on a `{{value}}` that no scope has, and on a promise in the data.
   * @default false
   */
  strict?: boolean;
}

/** Mustache, with layouts and dynamic names. It generates no code, so it needs no `eval`. */
export function mustache(options: MustacheOptions = {}): Provider {
  const { delimiters = ["{{", "}}"], strict } = options;
  if (!/^\S+ \S+$/.test([...delimiters].join(" "))) {
    throw new TypeError('"delimiters" must be two strings without spaces, such as ["<<", ">>"].');
  }
  return mustacheWith(options, strict ? inspector(refuse) : undefined);
}
