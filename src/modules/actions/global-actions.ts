import { native } from "../../core/elements.js";
import { ancestry, wordsOf } from "../attributes.js";
import type { Action } from "./action.js";
import type { Dispatcher } from "./dispatcher.js";

interface Entry {
  action: Action;
  /** `undefined` until its module has been looked for. */
  isListening?: boolean;
  listener: (event: Event) => void;
}

/** The actions `@window` and `@document`, which listen for as long as their element and module live. */
export class GlobalActions {
  readonly #entries = new Map<Element, Map<string, Entry>>();
  readonly #dispatcher: Dispatcher;
  readonly #covers: (element: Element) => boolean;

  constructor(dispatcher: Dispatcher, covers: (element: Element) => boolean) {
    this.#dispatcher = dispatcher;
    this.#covers = covers;
  }

  add(element: Element, action: Action): void {
    const entries = this.#entries.get(element) ?? new Map<string, Entry>();
    const listener = (event: Event): void => {
      const path = ancestry(element);
      // The element may have left a moment ago, which the watcher has yet to hear.
      if (this.#covers(element) && this.#dispatcher.mountFor(action, path, { isQuiet: true }))
        this.#dispatcher.dispatch(action, event, path);
    };
    if (!entries.has(action.word)) entries.set(action.word, { action, listener });
    this.#entries.set(element, entries);
  }

  /** Brings the listeners in line with the page, once its modules are. */
  settle(): void {
    for (const [element, entries] of this.#entries) {
      const words = this.#covers(element) ? wordsOf(element, "data-actions") : [];
      for (const [word, entry] of entries) {
        if (!words.includes(word)) entries.delete(word);
        const isQuiet = entry.isListening !== undefined;
        const mount = entries.has(word)
          ? this.#dispatcher.mountFor(entry.action, ancestry(element), { isQuiet })
          : undefined;
        listen(element, entry, mount?.isOver === false);
      }
      if (entries.size === 0) this.#entries.delete(element);
    }
  }
}

function listen(element: Element, entry: Entry, isWanted: boolean): void {
  const { action, listener, isListening } = entry;
  if (isWanted === isListening) return;
  const { ownerDocument } = native(element);
  const place = action.place === "window" ? ownerDocument.defaultView : ownerDocument;
  // On these two, browsers take a listener for wheel and touch to be passive unless told.
  const options = { passive: false, capture: false };
  place?.[isWanted ? "addEventListener" : "removeEventListener"](
    action.type as string,
    listener,
    options,
  );
  entry.isListening = isWanted;
}
