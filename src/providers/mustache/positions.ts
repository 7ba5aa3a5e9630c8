import type { OutlineTag, Provider } from "../../core/template.js";
import { innerScope, type Scope } from "./lookup.js";

export function positionScope(index: number, length: number, outer: Scope): Scope {
  const position = { "-first": index === 0, "-last": index === length - 1, "-index": index + 1 };
  return innerScope(position, outer);
}

/** The outline is what the data must have. In it, a position is a tag that asks for nothing. */
export function withoutPositionsInOutline({ compile }: Provider): Provider {
  const changed = (tag: OutlineTag): OutlineTag => {
    const children = tag.children?.map(changed);
    if (!/^-(first|last|index)$/.test(tag.name)) return { ...tag, children };
    return { ...tag, name: ".", sigil: tag.sigil === "#" ? "^" : tag.sigil, children };
  };
  return {
    compile(...args) {
      const template = compile(...args);
      return { ...template, outline: () => template.outline?.().map(changed) ?? [] };
    },
  };
}
