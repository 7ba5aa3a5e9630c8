import { ignore } from "../core/promises.js";
import { markBusy } from "./busy.js";
import { type Container, elementOf } from "./target.js";

// Outside the engine, because the latest call wins across engines too.
const queues = new WeakMap<Container, Set<Turn>>();

/** One render's right to write to a target. A later replacement takes it away. */
export class Turn {
  /** Resolves when every earlier render has written or failed, or this one is overtaken. */
  readonly ready: Promise<void>;
  readonly #queue: Set<Turn>;
  readonly #unmark: () => void;
  #wake = ignore;

  constructor(target: Container, replaces: boolean, waits: boolean) {
    this.#queue = queues.get(target) ?? new Set();
    queues.set(target, this.#queue);
    this.#unmark = waits ? markBusy(elementOf(target)) : ignore;
    this.ready = new Promise((resolve) => {
      this.#wake = resolve;
    });
    if (replaces) for (const turn of this.#queue) turn.end();
    if (this.#queue.add(this).size === 1) this.#wake();
  }

  /** Gives up the turn, and says whether it was still held. */
  end(): boolean {
    if (!this.#queue.delete(this)) return false;
    this.#unmark();
    this.#wake();
    const [next] = this.#queue;
    if (next) next.#wake();
    return true;
  }
}
