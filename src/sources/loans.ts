import { ViewError } from "../core/errors.js";
import { entryOf } from "../core/formats.js";
import { LEND, type Lend, type LoadedText } from "../core/source.js";

/** The packs that the resolver has handed back to a source, each for the load of one name. */
export class Loans {
  readonly #packs = new Map<string, LoadedText>();

  lendable(pack: LoadedText): LoadedText {
    const lend: Lend = async (name, load) => {
      this.#packs.set(name, pack);
      try {
        return await load();
      } finally {
        this.#packs.delete(name);
      }
    };
    return { ...pack, [LEND]: lend };
  }

  /** What a pack says of a name, if one is on loan for it. */
  take(name: string): LoadedText | undefined {
    const pack = this.#packs.get(name);
    const text = entryOf(pack?.templates, name);
    if (text !== undefined) return { text, url: pack?.url };
    if (pack) throw new ViewError("not-found", "the server does not have it.");
    return undefined;
  }
}
