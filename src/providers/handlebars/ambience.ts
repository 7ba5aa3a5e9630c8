/** Runs some work in the state that a render had earlier. */
export type Resume = <Result>(work: () => Result) => Result;

/** A member of an object that changes from render to render. */
type Slot = readonly [holder: Record<string, unknown>, key: string];

/**
 * Handlebars keeps a render's helpers and partials in objects that all renders of a template share,
 * and so do we. A block that runs in a hole needs those as they were when the hole was left.
 */
export class Ambience {
  /** The state of the running render. */
  #slots: readonly Slot[] = [];
  readonly #around: Resume;

  /** `around` does for a resumed render what was done for its start. */
  constructor(around: Resume) {
    this.#around = around;
  }

  get isRendering(): boolean {
    return this.#slots.length > 0;
  }

  /** Has these members count as state while the work runs. */
  holding<Holder extends object, Result>(
    holder: Holder,
    keys: readonly (keyof Holder)[],
    work: () => Result,
  ): Result {
    if (this.#slots.some(([other]) => other === holder)) return work();
    const own = keys.map((key) => [holder, key] as unknown as Slot);
    return this.#with([...this.#slots, ...own], work);
  }

  capture(): Resume {
    const slots = this.#slots;
    const then = valuesOf(slots);
    return (work) => {
      const now = valuesOf(slots);
      restore(slots, then);
      try {
        return this.#around(() => this.#with(slots, work));
      } finally {
        restore(slots, now);
      }
    };
  }

  #with<Result>(slots: readonly Slot[], work: () => Result): Result {
    const outer = this.#slots;
    this.#slots = slots;
    try {
      return work();
    } finally {
      this.#slots = outer;
    }
  }
}

function valuesOf(slots: readonly Slot[]): unknown[] {
  return slots.map(([holder, key]) => holder[key]);
}

function restore(slots: readonly Slot[], values: unknown[]): void {
  for (const [index, [holder, key]] of slots.entries()) holder[key] = values[index];
}
