import { quote } from "../../core/errors.js";
import { suggester } from "../../core/suggest.js";
import type { OutlineTag } from "../../core/template.js";
import type { Checked, Survey } from "../check.js";

/** An override that nothing shows. */
export interface LostBlock {
  offset: number;
  message: string;
  /** Else it may be meant for another theme's layout, or a later one. */
  isMisspelt: boolean;
}

/** What a Mustache template says of blocks, and the partials that may have more. */
interface Slots {
  blocks: string[];
  /** `undefined` for one that is missing, or that the data names. */
  partials: (string | undefined)[];
}

/** Finds the overrides for which a parent, with all that it includes, has no block. */
export class BlockFinder {
  readonly #templates: Survey["templates"];
  readonly #slots = new Map<string, Slots | undefined>();
  readonly #blocks = new Map<string, Set<string> | undefined>();

  constructor({ templates }: Survey) {
    this.#templates = templates;
  }

  lostIn({ template, partials }: Checked): LostBlock[] {
    return allOf(template.outline?.() ?? []).flatMap(({ sigil, name: parent, children = [] }) => {
      const blocks = sigil === "<" && this.#blocksOf(partials.get(parent));
      if (!blocks) return [];
      const overrides = children.filter((tag) => tag.sigil === "$");
      const lost = overrides.filter(({ name }) => !blocks.has(name));
      if (!lost[0]) return [];
      const given = new Set(overrides.map(({ name }) => name));
      const suggest = suggester([...blocks].filter((name) => !given.has(name)));
      return lost.map(({ name, start }) => ({
        offset: start,
        message: `${quote(parent)} has no block ${quote(name)}, so this is never shown.${suggest(name)}`,
        isMisspelt: !!suggest(name),
      }));
    });
  }

  /** Gives nothing if some partial is unknown, as that may have any block. */
  #blocksOf(parent: string | undefined): Set<string> | undefined {
    if (parent === undefined) return undefined;
    if (this.#blocks.has(parent)) return this.#blocks.get(parent);
    let blocks: Set<string> | undefined = new Set();
    const names = new Set<string | undefined>([parent]);
    for (const name of names) {
      const slots = name === undefined ? undefined : this.#slotsOf(name);
      if (!slots) blocks = undefined;
      for (const block of slots?.blocks ?? []) blocks?.add(block);
      for (const partial of slots?.partials ?? []) names.add(partial);
    }
    this.#blocks.set(parent, blocks);
    return blocks;
  }

  #slotsOf(name: string): Slots | undefined {
    if (this.#slots.has(name)) return this.#slots.get(name);
    const checked = this.#templates.get(name);
    const outline = checked?.template.outline?.();
    const tags = allOf(outline ?? []);
    const overrides = new Set(tags.flatMap((tag) => (tag.sigil === "<" && tag.children) || []));
    const slots = outline && {
      blocks: tags.filter((tag) => tag.sigil === "$" && !overrides.has(tag)).map((tag) => tag.name),
      partials: tags
        .filter((tag) => /[<>]/.test(tag.sigil))
        .map((tag) => checked?.partials.get(tag.name)),
    };
    this.#slots.set(name, slots);
    return slots;
  }
}

function allOf(tags: readonly OutlineTag[], all: OutlineTag[] = []): OutlineTag[] {
  for (const tag of tags) {
    all.push(tag);
    allOf(tag.children ?? [], all);
  }
  return all;
}
